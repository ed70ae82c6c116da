/* What a job has done so far. Any thread may add to these, or watch them. All zero at the start. */
#ifndef OVCSORT_PLAN_COUNTERS_H
#define OVCSORT_PLAN_COUNTERS_H

#include "os/work_timer.h"

struct counters {
  atomic_uint_least64_t records_in;      /* headers are not counted, nor are the next */
  atomic_uint_least64_t records_dropped; /* by --where */
  atomic_uint_least64_t records_out;
  atomic_uint_least64_t bytes_in;
  atomic_uint_least64_t bytes_out;
  atomic_uint_least64_t spooled_bytes;      /* written to temp files outside the engine */
  atomic_uint_least64_t repeated_names;     /* records of a join that have a name twice */
  atomic_uint_least64_t empty_key_pairs;    /* records of a join that an empty key has multiplied */
  atomic_uint_least64_t misfit_cells;       /* of the output, which its dialect has no way to hold */
  atomic_uint_least64_t unread_results;     /* cells of the second stage's keys that are not of their type */
  atomic_uint_least64_t uncompared_results; /* the same for --having */
  struct work_timer reading;                /* the part of it that threads do in turns */
  struct work_timer writing;
};

#endif
