/* Holds texts that are put aside for later: in memory at first, and then in a temp file. A text that stands in a lent
 * file is left there. What comes back from either file is held to its checksum.
 *
 * Any thread may use it. Errors are reported and fatal. */
#ifndef OVCSORT_IO_STASH_H
#define OVCSORT_IO_STASH_H

#include <stdatomic.h>

#include "base/buffer.h"
#include "io/lent_file.h"
#include "os/temp_file.h"
#include "os/thread.h"

/* Offsets from memory_size on are in the file. */
struct stash {
  size_t memory_size;
  struct monitor adding;
  uint8_t *memory;
  atomic_size_t memory_used;
  struct temp_file file;
  struct lent_file *lent_files; /* the caller opens them, each before its first text */
  size_t lent_count;
};

static inline struct stash stash_make(const char *folder, size_t memory) {
  return (struct stash){memory, MONITOR_INITIALIZER, .file.folder = folder};
}

/* Makes room for that many lent files. */
void stash_expect_lent_files(struct stash *stash, size_t count);

void stash_release(struct stash *stash);

/* Call it while no thread adds a text. */
static inline bool stash_is_in_use(const struct stash *stash) { return stash->memory_used > 0 || stash->file.size > 0; }

struct stashed_text {
  struct stash *stash;
  uint64_t offset;
  uint64_t size;
  uint32_t checksum;    /* unless it is in memory */
  uint32_t lent_number; /* of the file that it is in, counted from 1; or 0 */
};

/* A text in memory that was read from a lent file. All zero is none. */
struct stash_origin {
  struct span text;
  size_t file;
  uint64_t offset;
};

/* A text that lies within the origin is left in its file. */
struct stashed_text stash_add_from(struct stash *stash, struct span text, struct stash_origin origin);

static inline struct stashed_text stash_add(struct stash *stash, struct span text) {
  return stash_add_from(stash, text, (struct stash_origin){0});
}

/* stash_add_from in two steps. The first takes no lock, and need not be followed by the second. */
struct stashed_text stash_describe(struct stash *stash, struct span text, struct stash_origin origin);
void stash_add_described(struct stashed_text *stashed, struct span text);

/* Orders a text and a stashed one by their bytes. They share `*shared` bytes at least, and exactly so many afterwards.
 */
int stash_compare(struct span text, const struct stashed_text *stashed, size_t *shared);

/* How much of a text has been read back. All zero at first. */
struct stash_progress {
  size_t size;
  uint32_t checksum;
};

/* Reads the next bytes. Damage is found with the last. */
void stash_read(const struct stashed_text *stashed, struct stash_progress *done, uint8_t *bytes, size_t size);

/* The whole text, with padding: where it lies in memory, or else read into `scratch`. */
struct span stash_fetch(const struct stashed_text *stashed, struct buffer *scratch);

#endif
