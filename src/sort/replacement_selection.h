/* Batched replacement selection: one thread's part in the way from sorted batches to runs on disk.
 *
 * Replacement selection (Knuth, volume 3, section 5.4.1) keeps memory full of rows in a priority queue, writes the
 * least one that can still extend the current run, and reads a new row in its place. On random input its runs are about
 * twice as long as memory, which halves their number; nearly sorted input gives a single run.
 *
 * In its classic form every row is a leaf of the tree, and then most levels of the tree miss the cache. So this is the
 * batched form of Larson (2003). A batch is sorted within the cache and
 * stored in the thread's pool as a prefix-truncated mini-run, and the tree has a leaf for each mini-run. In a
 * prototype, a leaf for each row was 0.7 to 1.6 times as fast as GNU sort, and batches were 3.6 to 10.8 times.
 *
 * Once the pool is full, its mini-runs go to the sweep (sweep.h), which merges those of all threads into a run in a
 * temp file, just fast enough to make room for the next batches. If the input ends before the pools are full, nothing
 * is written, and the final merge reads the mini-runs.
 *
 * Under a limit (top-N), the mini-runs are from time to time merged and cut to the limit, and later rows past that
 * cut-off are dropped before they are sorted. Under a group limit they are merged likewise, which drops each group's
 * surplus.
 *
 * Call order: init; add for each batch; drain if any thread spilled; once all have, finish; take the list; destroy. */
#ifndef OVCSORT_SORT_REPLACEMENT_SELECTION_H
#define OVCSORT_SORT_REPLACEMENT_SELECTION_H

#include "sort/batch.h"
#include "sort/budget.h"
#include "sort/merge.h"
#include "sort/sweep.h"

struct selection {
  struct run_list waiting; /* mini-runs that are not in the sweep */
  struct block_pool pool;
  struct merge merge;
  struct sweep_member *sweep;
  bool is_sweeping; /* new mini-runs go there */
  const struct budget *budget;
  struct row_copy cutoff; /* under a limit: no row after this one is needed */
  uint64_t rows_held;     /* under either limit: at least the rows in the pool */

  uint64_t next_thinning; /* under a group limit: the value of rows_held at which the mini-runs are merged */
  uint64_t rows_added;
  uint64_t rows_kept; /* after combining within batches */
};

void selection_init(struct selection *selection, const struct row_order *order, const struct budget *budget,
                    struct sweep *sweep, size_t thread);

/* Could another batch like this one be added without writing to disk? */
bool selection_has_room(const struct selection *selection, const struct batch *batch);

/* What a batch should have as its `cutoff`. */
uint64_t selection_cutoff_word(const struct selection *selection);

/* Removes from a batch the rows that the order's limit makes needless. */
void selection_drop_surplus(const struct selection *selection, struct batch *batch);

/* Adds a sorted batch. */
void selection_add(struct selection *selection, const struct batch *batch);

/* Call when the pool is first full, so that the first run has the mini-runs of all threads. */
void selection_expect_spill(struct selection *selection);

/* Spills what is in memory or, if `keep`, just enough to leave room for merging the rest. */
void selection_drain(struct selection *selection, bool keep);

/* Takes back what is left in the sweep. If runs were spilled, it becomes two at most. Returns true if that is more than
 * the rest of the last of those. */
bool selection_finish(struct selection *selection, bool has_spilled);

void selection_destroy(struct selection *selection);

#endif
