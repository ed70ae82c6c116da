/* Merges of whole runs, on all threads: the final one, and those that come first when one pass cannot do. */
#ifndef OVCSORT_SORT_MERGE_PASSES_H
#define OVCSORT_SORT_MERGE_PASSES_H

#include "io/long_text.h"
#include "sort/merge_partition.h"

/* Turns the sorted rows into output. */
struct row_consumer {
  /* Called for each key range, on several threads at once: takes the rows with merge_next and writes to the lane. */
  void (*consume)(void *context, const struct key_range *range, struct merge *rows, struct lane *output);
  void *context;
  struct sink sink;
  const atomic_bool *satisfied; /* if not NULL, set once the sink wants no more */
};

enum sort_phase { PHASE_RUNS, PHASE_INTERMEDIATE_MERGES, PHASE_FINAL_MERGE, PHASE_COUNT };

/* Sorting adds to these, so several sorts can share them. The atomic ones may be watched from another thread. */
struct sort_statistics {
  uint64_t initial_runs; /* 0 if everything fitted in memory */
  uint64_t merge_passes; /* the most times that any row was read back from disk */
  uint64_t temp_bytes_written;
  bool is_timed; /* set by the caller, if it wants `seconds` */
  double seconds[PHASE_COUNT];
  struct work_timer planning; /* of key ranges */
  _Atomic enum sort_phase phase;
  atomic_uint_least64_t merge_weight; /* of the merge in progress */
  atomic_uint_least64_t merged_weight;
};

static inline double sort_statistics_clock(const struct sort_statistics *statistics) {
  return statistics->is_timed ? thread_clock() : 0;
}

struct merge_job {
  const struct row_order *order;
  const struct budget *budget;
  struct temp_store *store;
  struct sort_statistics *statistics;
  size_t memory;                       /* what the merge may use */
  const struct long_store *long_store; /* what the stubs in the rows stand for; or NULL */
};

/* Merges the runs into the consumer. If none is in memory and one merge cannot take them all, it first merges the
 * shortest ones, as often as needed. */
void merge_runs(const struct merge_job *job, struct run_list *runs, const struct row_consumer *consumer);

/* How many streams one merge of this job can take. May be less than two. */
size_t merge_fan_in(const struct merge_job *job);

#endif
