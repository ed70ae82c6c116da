#include "sort/sorter.h"

#include "base/text_memory.h"
#include "sort/batch_sort.h"
#include "sort/replacement_selection.h"

#include <stdlib.h>

/* Runs that stay in memory spare the temp files one run's worth, but leave the merge little room. That pays less with
 * more runs, and hurts more with more threads. */
enum { MOST_STRANDS_BESIDE_MEMORY = 32 };

struct worker {
  _Alignas(2 * CACHE_LINE) struct selection selection;
  bool has_next_run; /* in memory, at the end */
};

struct sorter {
  const struct sort_job *job;
  const struct row_source *source;
  struct temp_store store;
  struct sweep *sweep;
  struct worker *workers;
  size_t worker_count;
  bool keep_memory_runs;
  struct monitor monitor;
  size_t workers_with_room; /* guarded by the monitor */
};

/* A thread whose pool is full lets the others read on until theirs are full too, so that nothing is spilled while
 * there is memory left, however unevenly the threads have been fed. */
static void give_up_room(struct sorter *sorter, size_t workers, bool wait) {
  monitor_enter(&sorter->monitor);
  sorter->workers_with_room -= workers;
  monitor_notify(&sorter->monitor);
  while (wait && sorter->workers_with_room > 0) monitor_wait(&sorter->monitor);
  monitor_leave(&sorter->monitor);
}

static void generate_runs(void *context, size_t thread) {
  struct sorter *const sorter = context;
  const struct sort_job *const job = sorter->job;
  struct selection *const selection = &sorter->workers[thread].selection;
  selection_init(selection, job->order, job->budget, sorter->sweep, thread);
  void *const entries = text_memory_allocate(batch_sorter_memory_size(job->budget->batch_rows));
  struct batch_sorter batch_sorter = batch_sorter_make(job->order, job->budget->batch_rows, entries);
  struct batch *const batch = &batch_sorter.batch;
  void *const reader = sorter->source->open(sorter->source->context, job->budget);
  bool has_room = true;
  for (batch->cutoff = UINT64_MAX; sorter->source->fill(reader, batch); batch->count = 0) {
    selection_drop_surplus(selection, batch);
    batch_sort(&batch_sorter);
    selection_add(selection, batch);
    batch->cutoff = selection_cutoff_word(selection);
    if (!has_room || (has_room = selection_has_room(selection, batch))) continue;
    selection_expect_spill(selection);
    give_up_room(sorter, 1, true);
  }
  if (has_room) give_up_room(sorter, 1, false);
  sorter->source->close(reader);
  text_memory_free(entries);
}

static void read_source(struct sorter *sorter) {
  const size_t threads = sorter->job->budget->threads;
  sorter->workers = memory_allocate_private(threads * sizeof *sorter->workers);
  sorter->sweep = sweep_create(sorter->job->order, sorter->job->budget, &sorter->store);
  sorter->workers_with_room = threads;
  struct thread_group helpers;
  thread_group_start(&helpers, threads - 1, generate_runs, sorter);
  sorter->worker_count = helpers.size + 1;
  give_up_room(sorter, threads - sorter->worker_count, false);
  generate_runs(sorter, 0);
  thread_group_join(&helpers);
}

static void drain_selection(void *context, size_t thread) {
  struct sorter *const sorter = context;
  selection_drain(&sorter->workers[thread].selection, sorter->keep_memory_runs);
}

static void finish_selection(void *context, size_t thread) {
  struct sorter *const sorter = context;
  struct worker *const worker = &sorter->workers[thread];
  worker->has_next_run = selection_finish(&worker->selection, sweep_run_count(sorter->sweep) > 0);
}

static size_t memory_outside_pools(const struct sorter *sorter) {
  size_t memory = sorter->job->budget->memory;
  for (size_t i = 0; i < sorter->worker_count; i++)
    memory = size_excess(memory, block_pool_resident_bytes(&sorter->workers[i].selection.pool));
  return memory;
}

static void destroy_selection(void *context, size_t thread) {
  selection_destroy(&((struct sorter *)context)->workers[thread].selection);
}

/* Ends run generation and lists the runs. What is in memory stays there if the merge can do without its space. */
static void gather_runs(struct sorter *sorter, struct merge_job *merging, struct run_list *runs) {
  const size_t spilled = sweep_run_count(sorter->sweep);
  merging->memory = memory_outside_pools(sorter);
  /* Draining may begin one more run. */
  sorter->keep_memory_runs =
      spilled == 0 || (spilled < merge_fan_in(merging) && spilled * sorter->worker_count <= MOST_STRANDS_BESIDE_MEMORY);
  if (spilled > 0) {
    thread_group_run(sorter->worker_count, drain_selection, sorter);
    thread_group_run(sorter->worker_count, finish_selection, sorter);
  } else {
    for (size_t i = 0; i < sorter->worker_count; i++) finish_selection(sorter, i);
  }
  sweep_finish(sorter->sweep, runs);
  sorter->job->statistics->initial_runs += runs->count;
  bool has_next_run = false;
  for (size_t i = 0; i < sorter->worker_count; i++) {
    run_list_add_all(runs, &sorter->workers[i].selection.waiting);
    has_next_run |= sorter->workers[i].has_next_run;
  }
  sorter->job->statistics->initial_runs += has_next_run;
  if (sorter->keep_memory_runs) return;
  for (; sorter->worker_count > 0; sorter->worker_count--) destroy_selection(sorter, sorter->worker_count - 1);
  merging->memory = sorter->job->budget->memory;
}

void sorter_sort(const struct sort_job *job, const struct row_source *source, const struct row_consumer *consumer) {
  struct sorter sorter = {.job = job, .source = source, .monitor = MONITOR_INITIALIZER};
  struct merge_job merging = {job->order, job->budget, &sorter.store, job->statistics, 0, job->long_store};
  struct run_list runs = {0};
  const double start = sort_statistics_clock(job->statistics);
  job->statistics->phase = PHASE_RUNS;
  temp_store_init(&sorter.store, job->temp, job->budget->threads, source->expected_bytes);
  read_source(&sorter);
  source->finish(source->context);
  gather_runs(&sorter, &merging, &runs);
  job->statistics->seconds[PHASE_RUNS] += sort_statistics_clock(job->statistics) - start;

  merge_runs(&merging, &runs, consumer);
  thread_group_run(sorter.worker_count, destroy_selection, &sorter);
  temp_store_destroy(&sorter.store);
  run_list_release(&runs);
  free(sorter.workers);
}

void sorter_merge(const struct sort_job *job, struct run_list *runs, const struct row_consumer *consumer) {
  struct temp_store store;
  temp_store_init(&store, job->temp, job->budget->threads, 0);
  job->statistics->initial_runs += runs->count;
  merge_runs(
      &(struct merge_job){job->order, job->budget, &store, job->statistics, job->budget->memory, job->long_store}, runs,
      consumer);
  temp_store_destroy(&store);
}
