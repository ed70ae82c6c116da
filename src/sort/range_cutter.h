/* Cuts runs into key ranges that threads can merge independently, each with a tree of its own.
 *
 * The blocks of all runs are visited in the order of their first rows. A range takes blocks until it has enough, and
 * ends at the first row of the next one, or a little below. So ranges are even whatever the keys are, runs on disk need
 * no index, and a block that straddles a boundary is read once and shared. The caller says how much is enough and where
 * exactly a range ends: merge_partition.h for a merge, and sweep.h for replacement selection.
 *
 * One thread at a time may use it. Call order: add the runs; start; then for each range, begin, take blocks, set
 * `reached`, end. After adding or dropping runs between two ranges, start again. */
#ifndef OVCSORT_SORT_RANGE_CUTTER_H
#define OVCSORT_SORT_RANGE_CUTTER_H

#include <stdatomic.h>

#include "sort/merge.h"

/* How far the ranges have come in one run. */
struct run_place {
  struct block *next;   /* the first block that no range has taken, or NULL */
  struct block *open;   /* the last block taken, whose later rows may fall in later ranges; or NULL */
  struct block *first;  /* where the range being cut starts */
  size_t label;         /* the caller's */
  atomic_bool is_spent; /* a range has found that no rows are left */
};

/* What a range reads of one run. Its first and its last block may have rows of other ranges too. */
struct range_part {
  struct run_place *place;
  struct block *first;
  const struct block *last;
  bool has_all_blocks; /* the run has none after `last` */
  bool is_last;        /* no later range reads the run */
};

/* All zero at first. Its bounds are copies, since the blocks that they came from may be gone before it is. */
struct cut_range {
  struct row_copy low;
  struct row_copy high;
  struct range_part *parts;
  size_t count;
  size_t capacity;
};

/* Set `order`; the rest starts as zero. */
struct range_cutter {
  const struct row_order *order;
  struct row_copy reached; /* all rows below it have been given to ranges. None before the first and after the last */
  struct run_place **places;
  struct row *next_rows; /* by place: the first row of its next block */
  size_t count;
  size_t capacity;
  struct loser_tree upcoming; /* over those */
};

/* No row of the run is below `reached`. `first` is NULL if the run is empty. */
void range_cutter_add(struct range_cutter *cutter, struct block *first, size_t label);

/* Forgets the runs that have had their last part. The caller is to free the place of each such part after its range. */
void range_cutter_drop_ended(struct range_cutter *cutter);

void range_cutter_start(struct range_cutter *cutter);
void range_cutter_release(struct range_cutter *cutter);

/* The first row of the block that comes next, or NULL. */
static inline const struct row *range_cutter_next_row(const struct range_cutter *cutter) {
  return cutter->upcoming.winner_code < OVC_FENCE ? &cutter->next_rows[cutter->upcoming.winner] : NULL;
}

void range_cutter_begin(struct range_cutter *cutter, struct cut_range *range);

/* Adds the next block to the range, and returns it. The one after it in its run must be linked by now. */
const struct block *range_cutter_take(struct range_cutter *cutter);

/* Sets `reached` to the next row, or to the start of its group where rows combine: those must be in one range, or the
 * output would hold their group twice. */
void range_cutter_reach_next(struct range_cutter *cutter);

void range_cutter_end(struct range_cutter *cutter, struct cut_range *range);

/* Any number of threads may do this at once, each for its own range. */
void cut_range_start_merge(const struct cut_range *range, struct merge *merge);
void cut_range_release(struct cut_range *range);

#endif
