/* read and write without their surprises: these retry after a signal and wait on a non-blocking descriptor.
 * On failure they leave the cause in errno. */
#ifndef OVCSORT_OS_FD_H
#define OVCSORT_OS_FD_H

#include "base/bytes.h"

#include <sys/types.h>

enum { FD_ALIGNMENT = CACHE_LINE };

/* Where to read a file's bytes from `offset` on: less than FD_ALIGNMENT past `room`, and aligned as they are. Zen 3
 * copies six times slower to an address that lies 1 to 31 bytes further into its page than the source, and a large
 * malloc gives just such an address. */
static inline uint8_t *fd_align(uint8_t *room, uint64_t offset) {
  return room + (offset - (uintptr_t)room) % FD_ALIGNMENT;
}

/* Returns the bytes read: at least one, or 0 at the end of the file, or -1. */
ssize_t fd_read(int descriptor, void *bytes, size_t size);

/* Returns the bytes read, fewer than `size` only at the end of the file, or -1. */
ssize_t fd_read_at(int descriptor, void *bytes, size_t size, uint64_t offset);

/* Returns the bytes written, fewer than all only on failure. */
size_t fd_write(int descriptor, struct span text);
static inline bool fd_write_all(int descriptor, struct span text) { return fd_write(descriptor, text) == text.size; }

/* Whether an errno value says that the file system lacks the call, as FUSE and network file systems may. */
bool fd_is_unsupported(int error);

/* Makes what was written durable as far as the file system can, and fails if any of it could not be stored. */
bool fd_sync(int descriptor);

/* open, with close-on-exec. */
int fd_open(const char *path, int flags, mode_t mode);
bool fd_close(int descriptor);

/* If the descriptor is a pipe, asks for a larger one, so that its two ends take turns less often. */
void fd_widen_pipe(int descriptor);

/* Fills closed standard descriptors with ones that fail when used, so that no file is opened in their place. */
void fd_guard_standard_descriptors(void);

#endif
