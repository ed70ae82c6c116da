/* Gives the memory of runs back to the system while their last merge drains them, so that the output's page cache, or
 * the next program in a pipeline, takes the same memory and not as much again.
 *
 * A block is released as soon as no later key range needs it, but ranges in progress may still read it. So idle pages
 * are noted, and discarded only once those ranges are finished. Calls on one reclaimer must not overlap. */
#ifndef OVCSORT_SORT_RECLAIM_H
#define OVCSORT_SORT_RECLAIM_H

#include "run/block_pool.h"

struct idle_memory {
  struct mapped_stretch *stretches;
  size_t count;
  size_t capacity;
};

struct reclaimer {
  struct block_pool **pools;
  size_t pool_count;
  uint64_t weight_step;
  uint64_t next_weight; /* at which the pools are next searched */
  struct idle_memory idle;
  uint64_t last_range; /* that may read `idle` */
};

void reclaimer_init(struct reclaimer *reclaimer, const struct run *runs, size_t count);
void reclaimer_release(struct reclaimer *reclaimer);

/* The pool to which the run's blocks may be released, or NULL. */
struct block_pool *reclaimer_pool_of(const struct run *run);

/* Ranges up to `last_range` have been planned, with this weight in all, and those before `first_unfinished` are
 * finished. Returns what none of them can read any more. */
struct idle_memory reclaimer_advance(struct reclaimer *reclaimer, uint64_t weight, uint64_t last_range,
                                     uint64_t first_unfinished);

/* Takes a while, and needs no lock. */
void idle_memory_discard(struct idle_memory idle);

#endif
