/*
 * Holds the tails of a job's long texts (long_text.h): in memory at first, and then in a temp file.
 * Any thread may use it. Errors are reported and fatal.
 */
#ifndef OVCSORT_IO_LONG_STORE_H
#define OVCSORT_IO_LONG_STORE_H

#include <stdatomic.h>

#include "base/buffer.h"
#include "os/temp_file.h"
#include "os/thread.h"

/* Offsets from memory_size on are in the file. */
struct long_store {
  size_t limit; /* a text that is longer has a tail */
  const char *folder;
  size_t memory_size;
  struct monitor adding;
  uint8_t *memory;
  atomic_size_t memory_used;
  struct temp_file file;
  struct monitor whole_texts; /* is held by the one thread that may have some whole, without a charge for them */
};

void long_store_init(struct long_store *store, size_t limit, size_t memory, const char *folder);
void long_store_release(struct long_store *store);

/* Whether any tail is in memory or in the temp file. Call it while no thread stores one. */
static inline bool long_store_is_in_use(const struct long_store *store) {
  return store->memory_used > 0 || store->file.size > 0;
}

struct long_tail {
  struct long_store *store;
  uint64_t offset;
  uint64_t size;
  uint64_t checksum; /* 0 if it is in memory */
};

/* A tail is stored in two steps. The first takes no lock, and need not be followed by the second. */
struct long_tail long_tail_describe(struct long_store *store, struct span text);
void long_tail_store(struct long_tail *tail, struct span text);

/* Orders a text and a stored tail by their bytes. They share `*shared` bytes at least, and exactly so many afterwards.
 */
int long_tail_compare(struct span text, const struct long_tail *tail, size_t *shared);

/* How much of a tail has been read back. All zero at first. */
struct long_progress {
  size_t size;
  uint32_t checksum;
};

/* Reads the next bytes. Damage is found with the last. */
void long_tail_read(const struct long_tail *tail, struct long_progress *done, uint8_t *bytes, size_t size);

#endif
