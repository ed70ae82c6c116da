/* Counts identical records in a hash table, so that each is encoded and sorted once.
 *
 * The batch sort folds duplicates too, but only within a batch, and only after sorting them. The table pays where
 * a few values make up much of the input. It watches its own hits, and asks to be passed by where they are rare. */
#ifndef OVCSORT_OPS_REPEATS_H
#define OVCSORT_OPS_REPEATS_H

#include "record/scanner.h"

/* A record in the table. Its bytes follow. */
struct repeat {
  uint64_t sequence; /* of the first */
  uint32_t copies;
  uint32_t size;
};

static inline struct span repeat_record(const struct repeat *repeat) {
  return (struct span){(const uint8_t *)(repeat + 1), repeat->size};
}

struct repeats *repeats_create(size_t memory);
void repeats_destroy(struct repeats *repeats);

/* Whether the next chunk is worth counting. Ask once for each, and not while the table is being emptied. */
bool repeats_wants_chunk(struct repeats *repeats);

/* Takes the scanner's records, whose text starts at this sequence number, and adds their number to `taken`. Returns
 * false if it has stopped before their end, because it is full or does not pay; it must then be emptied. */
bool repeats_count(struct repeats *repeats, struct scanner *scanner, uint64_t sequence, size_t *taken);

/* Yields the records in the order in which they first came; then NULL, and the table is empty. They have slack, and
 * stay valid until the next chunk. */
const struct repeat *repeats_take(struct repeats *repeats);

/* Where the memory of the records starts. */
const uint8_t *repeats_floor(const struct repeats *repeats);

#endif
