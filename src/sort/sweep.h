/* The part of replacement selection that all threads share, so that runs are as long on many threads as on one.
 *
 * A run is one sweep over the keys, through the mini-runs of all threads. A thread that needs room merges the sweep's
 * next key range into a temp file. Several do so side by side, each with a tree of its own, and their pieces are woven
 * into one run (run/woven_run.h). A new mini-run is cut where the sweep has reached: its upper part joins this run, and
 * its lower part waits for the next.
 *
 * A block stays in the pool of the thread that made it. Once no range can read it any more, it goes back to that
 * thread.
 *
 * Call order: create; each member adds and advances; once all have stopped, each leaves; finish. */
#ifndef OVCSORT_SORT_SWEEP_H
#define OVCSORT_SORT_SWEEP_H

#include "run/block_pool.h"
#include "sort/budget.h"
#include "sort/merge.h"

struct sweep *sweep_create(const struct row_order *order, const struct budget *budget, struct temp_store *store);

/* One for each thread, numbered from 0. Its mini-runs are in `pool`. */
struct sweep_member *sweep_join(struct sweep *sweep, size_t number, struct block_pool *pool);

/* Takes over all mini-runs in the list. It may put small ones back there, which the caller is to merge into one. */
void sweep_add(struct sweep_member *member, struct run_list *mini_runs);

/* Does one step toward room in the member's pool: frees blocks, or writes a key range, or waits for another thread's.
 * Returns false if the sweep has nothing of that pool. */
bool sweep_advance(struct sweep_member *member);

/* The runs begun so far. Call it while no member is active. */
size_t sweep_run_count(const struct sweep *sweep);

/* How many of the member's mini-runs it has. */
size_t sweep_held(struct sweep_member *member);

/* Gives the member's mini-runs back: those of the run at hand in a merge that is yet to be started, and the others in a
 * list. Members may leave side by side. */
void sweep_leave(struct sweep_member *member, struct merge *rest_of_run, struct run_list *waiting);

/* Adds the runs that were written to the list, and frees the sweep. */
void sweep_finish(struct sweep *sweep, struct run_list *runs);

#endif
