#include "exec/front_ends.h"

#include "scan/input_scan.h"
#include "scan/merge_scan.h"
#include "scan/order_check.h"
#include "sort/word_ranges.h"

struct work {
  struct job *job;
  struct range_partition *part; /* or NULL */
  const struct sort_job *sort;
  const struct row_consumer *consumer;
  enum front_end done_by;
};

/* A chunk is checked so quickly that many threads would queue for their turns, unless each takes a larger one. */
static void run_check(struct work *work) {
  enum { THREADS_PER_CACHED_CHUNK = 4 };
  const struct budget *const budget = &work->job->strategy->budget;
  const size_t chunk_size = STRATEGY_CACHED_CHUNK * size_max(budget->threads / THREADS_PER_CACHED_CHUNK, 1);
  order_check_input(work->job, budget->threads, size_min(budget->input_bytes, chunk_size));
}

static void run_merge(struct work *work) {
  struct run_list runs = {0};
  struct merge_scan *const scan = merge_scan_create(work->job, work->part, &runs);
  sorter_merge(work->sort, &runs, work->consumer);
  merge_scan_destroy(scan);
  run_list_release(&runs);
}

static void run_segments(struct work *work) {
  struct input_scan scan = {.job = work->job};
  input_scan_open(&scan);
  scan.segments = segments_create(work->job, scan.inputs, work->job->strategy->segment_batch_size);
  const struct row_source source = input_scan_source(&scan);
  do sorter_sort(work->sort, &source, work->consumer);
  while (!*work->consumer->satisfied && segments_resume(scan.segments));
  segments_destroy(scan.segments);
  input_scan_close(&scan);
}

/* Sorts all that `words`, which may be NULL, does not take. */
static void sort_rows(struct work *work, struct word_scan *words) {
  struct input_scan scan = {.job = work->job, .part = work->part, .words = words};
  input_scan_open(&scan);
  /* Rows with sequence numbers must be made in their order, which an exchange does not keep. */
  if (work->job->strategy->table_memory > 0 && work->sort->order->kind == ROW_WHOLE)
    scan.exchange = exchange_create(work->sort->budget->threads, work->job->strategy->table_memory);
  const struct row_source source = input_scan_source(&scan);
  sorter_sort(work->sort, &source, work->consumer);
  if (scan.exchange) exchange_destroy(scan.exchange);
  input_scan_close(&scan);
}

static void run_rows(struct work *work) { sort_rows(work, NULL); }

static void run_words(struct work *work) {
  const struct strategy *const strategy = work->job->strategy;
  struct word_scan *const words = word_scan_create(work->job, strategy->charges[MEMORY_FOR_WORDS]);
  sort_rows(work, words);
  size_t count = 0;
  const struct word_slab *const slabs = words ? word_scan_slabs(words, &count) : NULL;
  if (count > 0)
    word_ranges_sort(work->sort, slabs, count, work->job->plan->words.codec->style_bits,
                     &(struct word_consumer){consumer_take_words, work->consumer->context, work->consumer->sink});
  else
    work->done_by = strategy->table_memory > 0 ? FRONT_END_GROUPS : FRONT_END_ROWS;
  if (words) word_scan_destroy(words);
}

static void (*const runners[FRONT_ENDS])(struct work *work) = {
    [FRONT_END_CHECK] = run_check, [FRONT_END_MERGE] = run_merge, [FRONT_END_SEGMENTS] = run_segments,
    [FRONT_END_WORDS] = run_words, [FRONT_END_GROUPS] = run_rows, [FRONT_END_ROWS] = run_rows};

enum front_end front_end_run(struct job *job, const struct sort_job *sort, const struct row_consumer *consumer) {
  struct work work = {job, job->plan->spec->part.count > 0 ? range_partition_create(job) : NULL, sort, consumer,
                      job->strategy->front_end};
  runners[job->strategy->front_end](&work);
  if (work.part) range_partition_destroy(work.part);
  return work.done_by;
}
