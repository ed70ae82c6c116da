/* The best few of many rows. It gathers twice as many as are wanted, and then keeps the better half; the last of those
 * is the cut-off, which later rows must beat. Of rows with equal keys the earlier wins. */
#ifndef OVCSORT_OP_LEADERS_H
#define OVCSORT_OP_LEADERS_H

#include "io/ordered_writer.h"
#include "key/sort_key.h"

/* Set the first three; the rest starts as zero. */
struct leaders {
  uint64_t wanted;
  size_t memory; /* Beyond this, the rows go to the lane early, and only the cut-off stays */
  struct lane *lane;
  struct buffer rows;
  struct leader *items;
  size_t count;
  size_t capacity;
  struct sort_key cutoff;
  bool has_cutoff;
};

static inline bool leaders_would_keep(const struct leaders *leaders, const struct sort_key *key) {
  return !leaders->has_cutoff || sort_key_compare(key, &leaders->cutoff) < 0;
}

/* Returns where to write a row of this size, with padding. */
uint8_t *leaders_add(struct leaders *leaders, const struct sort_key *key, size_t size);

/* Writes the rows to the lane, and frees all. */
void leaders_finish(struct leaders *leaders);

#endif
