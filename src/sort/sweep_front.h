/* How far a sweep (sweep.h) has come in each of its mini-runs, and the cutting of its next key range.
 *
 * Like merge_partition.h, it visits blocks in the order of their first rows, and ends a range at the first row of the
 * next one. But mini-runs may be added between two ranges. One thread at a time may use it. */
#ifndef OVCSORT_SORT_SWEEP_FRONT_H
#define OVCSORT_SORT_SWEEP_FRONT_H

#include "sort/merge.h"

/* What a range reads of one mini-run. Its first and its last block may have rows of other ranges too. */
struct sweep_part {
  struct sweep_source *source;
  struct block *first;
  const struct block *last;
  size_t owner;
  bool has_all_blocks; /* the mini-run has none after `last` */
  bool is_last;        /* no later range reads the mini-run, and the caller is to free `source` after this one */
};

/* All zero at first. Its bounds are copies, since the blocks that they came from may be gone before it is. */
struct sweep_range {
  struct row_copy low;
  struct row_copy high;
  struct sweep_part *parts;
  size_t count;
  size_t capacity;
};

/* Set `order`; the rest starts as zero. */
struct sweep_front {
  const struct row_order *order;
  struct row_copy reached; /* all rows below it have been given to ranges. None between two runs */
  struct sweep_source **sources;
  struct row *next_rows; /* by source: the first row of the first block that no range has taken */
  size_t count;
  size_t capacity;
  struct loser_tree upcoming; /* over those */
};

/* No row of the mini-run is below `reached`. */
void sweep_front_add(struct sweep_front *front, struct block *first, size_t owner);

/* Makes the next range, of blocks with about this size in all. The run ends with it if no block is left. */
void sweep_front_advance(struct sweep_front *front, size_t size, struct sweep_range *range);

/* Puts all that is left of one owner's mini-runs in a merge, which is yet to be started. */
void sweep_front_give_back(const struct sweep_front *front, size_t owner, struct merge *merge);

void sweep_front_release(struct sweep_front *front);

/* Any number of threads may do this at once, each for its own range. */
void sweep_range_start_merge(const struct sweep_range *range, struct merge *merge);
void sweep_range_release(struct sweep_range *range);

#endif
