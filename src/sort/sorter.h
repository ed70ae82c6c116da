/* The engine: sorts any number of rows within a memory budget, on all threads.
 *
 *     source -> batch sort -> mini-runs -> [replacement selection -> runs on disk -> merge passes] -> merge -> consumer
 *
 * The bracketed part happens only when the rows do not fit in memory. */
#ifndef OVCSORT_SORT_SORTER_H
#define OVCSORT_SORT_SORTER_H

#include "sort/batch.h"
#include "sort/merge_passes.h"

/* Where rows come from. Each thread opens a reader of its own. */
struct row_source {
  void *(*open)(void *context, const struct budget *budget);
  /* Fills the empty batch, whose rows must stay valid until the next call. Returns false at the end of the input. */
  bool (*fill)(void *reader, struct batch *batch);
  void (*close)(void *reader);
  void (*finish)(void *context); /* called once all readers are closed, before anything is merged */
  void *context;
  uint64_t expected_bytes; /* a hint; 0 if unknown */
};

struct sort_job {
  const struct row_order *order;
  const struct budget *budget;
  const struct temp_options *temp;
  struct sort_statistics *statistics;
  const struct long_store *long_store; /* or NULL */
};

/* Nothing reaches the consumer until the source has ended. */
void sorter_sort(const struct sort_job *job, const struct row_source *source, const struct row_consumer *consumer);

/* Merges runs that are sorted already. They are streams, and their order must not combine. */
void sorter_merge(const struct sort_job *job, struct run_list *runs, const struct row_consumer *consumer);

#endif
