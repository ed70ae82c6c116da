/* Files without a name, mode 0600, which vanish with the process however it ends.
 *
 * A temp file has no size limit of its own. Where the system has one (ulimit -f, or 4 GiB on FAT32), the bytes go on
 * in a further file, called a segment. One thread at a time appends; any number read what has been appended. Errors are
 * reported and fatal. */
#ifndef OVCSORT_OS_TEMP_FILE_H
#define OVCSORT_OS_TEMP_FILE_H

#include "base/bytes.h"

/* Set `folder`; the rest starts as zero. */
struct temp_file {
  const char *folder;
  struct temp_segment *first; /* NULL unless open */
  struct temp_segment *last;
  uint64_t size;
};

/* Returns the descriptor of one new file without a name, or -1 with the cause in errno. */
int temp_file_try_create(const char *folder);

/* The same, but a failure is fatal. */
int temp_file_create(const char *folder);

/* Optional, since the first append opens the file too. */
void temp_file_open(struct temp_file *file);
void temp_file_append(struct temp_file *file, struct span text);
void temp_file_read(const struct temp_file *file, void *bytes, size_t size, uint64_t offset);

/* Gives back the space of an extent that will not be read again. No byte may be discarded twice. */
void temp_file_discard(const struct temp_file *file, uint64_t offset, uint64_t size);

/* It is then empty, and may be used again. */
void temp_file_close(struct temp_file *file);

bool temp_file_is_in_memory(const struct temp_file *file);

/* Bytes free on the file's device; UINT64_MAX if it does not say. */
uint64_t temp_file_free_space(const struct temp_file *file);

_Noreturn void temp_file_report_damage(const struct temp_file *file);

#endif
