/* The running figures of a job, for --stats and --progress. */
#ifndef OVCSORT_EXEC_STATS_H
#define OVCSORT_EXEC_STATS_H

#include "plan/counters.h"
#include "sort/merge_passes.h"

/* All zero at the start. */
struct stats {
  struct counters counters;
  struct sort_statistics sort;
  atomic_uint_least64_t expected_bytes; /* of input; 0 if unknown */
  const char *_Atomic streaming;        /* what the job does, if it does all of it while it reads; else NULL */
  const char *strategy;                 /* the name of the front end that has done the work */
  size_t threads;
  size_t memory;
};

#endif
