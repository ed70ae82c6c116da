/* The running figures of a job, for --stats and --progress. */
#ifndef OVCSORT_EXEC_STATS_H
#define OVCSORT_EXEC_STATS_H

#include "sort/merge_passes.h"

/* All zero at the start. */
struct stats {
  atomic_uint_least64_t records_in; /* headers are not counted */
  atomic_uint_least64_t records_out;
  atomic_uint_least64_t bytes_in;
  atomic_uint_least64_t bytes_out;
  atomic_uint_least64_t spooled_bytes;  /* written to temp files outside the engine */
  atomic_uint_least64_t expected_bytes; /* of input; 0 if unknown */
  const char *_Atomic streaming;        /* what the job does, if it does all of it while it reads; else NULL */
  struct work_timer reading;            /* the part that threads do in turns */
  struct work_timer writing;
  size_t threads;
  size_t memory;
  struct sort_statistics sort;
};

#endif
