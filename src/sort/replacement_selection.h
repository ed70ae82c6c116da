/* Batched replacement selection: one thread's way from sorted batches to runs on disk.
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
 * Once the pool is full, a merge of the mini-runs writes a run to a temp file, just fast enough to make room for the
 * next batch. That batch is cut at the last row written: the upper part joins the merge, and the lower waits for the
 * next run. If the input ends before the pool is full, nothing is written, and the final merge reads the mini-runs.
 *
 * Under a limit (top-N), the mini-runs are from time to time merged and cut to the limit, and later rows past that
 * cut-off are dropped before they are sorted. Under a group limit they are merged likewise, which drops each group's
 * surplus.
 *
 * Call order: init; add for each batch; finish if any thread spilled; then take the lists; destroy. */
#ifndef OVCSORT_SORT_REPLACEMENT_SELECTION_H
#define OVCSORT_SORT_REPLACEMENT_SELECTION_H

#include "sort/batch.h"
#include "sort/budget.h"
#include "sort/merge.h"

struct selection {
  struct run_list waiting; /* runs in memory that are not in the merge */
  struct run_list spilled;
  size_t runs_formed; /* those spilled, and the one that was still waiting at the end */
  struct block_pool pool;
  struct merge merge;
  struct run_writer *writer; /* of the current run; NULL between runs */
  struct block_writer *blocks;
  uint8_t *write_buffers; /* kept from run to run */
  const struct budget *budget;
  struct temp_store *store;
  struct row_copy cutoff; /* under a limit: no row after this one is needed */
  uint64_t rows_held;     /* under either limit: at least the rows in the pool */

  uint64_t next_thinning; /* under a group limit: the value of rows_held at which the mini-runs are merged */
  uint64_t rows_added;
  uint64_t rows_kept; /* after combining within batches */
};

void selection_init(struct selection *selection, const struct row_order *order, const struct budget *budget,
                    struct temp_store *store);

/* Could another batch like this one be added without writing to disk? */
bool selection_has_room(const struct selection *selection, const struct batch *batch);

/* What a batch should have as its `cutoff`. */
uint64_t selection_cutoff_word(const struct selection *selection);

/* Removes from a batch the rows that the order's limit makes needless. */
void selection_drop_surplus(const struct selection *selection, struct batch *batch);

/* Adds a sorted batch. */
void selection_add(struct selection *selection, const struct batch *batch);

/* The runs begun on disk so far. */
size_t selection_spill_count(const struct selection *selection);

/* Ends the current run. What is in memory is spilled too or, if `keep`, merged into at most two waiting runs. */
void selection_finish(struct selection *selection, bool keep);

void selection_destroy(struct selection *selection);

#endif
