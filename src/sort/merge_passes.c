#include "sort/merge_passes.h"

#include <stdlib.h>

/* One merge in progress. Its ranges go either to a run writer or to a consumer. */
struct pass {
  const struct merge_job *job;
  struct merge_partition *partition;
  struct run_writer *run_writer;
  const struct row_consumer *consumer;
  struct ordered_writer *output;
};

static void merge_ranges(void *context, size_t thread) {
  const struct pass *const pass = context;
  struct merge merge;
  merge_init(&merge, pass->job->order, NULL);
  for (struct key_range range; merge_partition_next(pass->partition, thread, &merge, &range);) {
    if (pass->run_writer) {
      merge_drain(&merge, run_writer_begin_piece(pass->run_writer, thread, range.number));
      run_writer_end_piece(pass->run_writer, thread);
    } else {
      struct lane *const lane = ordered_writer_lane(pass->output, thread);
      lane_begin(lane, range.number);
      pass->consumer->consume(pass->consumer->context, &range, &merge, lane);
      lane_end(lane);
    }
    pass->job->statistics->merged_weight += range.weight;
  }

  merge_release(&merge);
}

static size_t frame_size(const struct merge_job *job) {
  return size_max(size_max(job->budget->spill.frame_size, job->budget->input_row_size), job->store->largest_frame);
}

static struct merge_layout layout_for(const struct merge_job *job, const struct run *runs, size_t count) {
  struct merge_size size = {.memory = job->memory,
                            .runs = count,
                            .frame_size = frame_size(job),
                            .has_long_results = job->long_store && stash_is_in_use(&job->long_store->tails)};
  for (size_t i = 0; i < count; i++) {
    size.streams += runs[i].stream != NULL;
    size.weight += runs[i].weight;
  }
  job->statistics->merged_weight = 0;
  job->statistics->merge_weight = size.weight;
  return budget_merge(job->budget, &size);
}

static void run_pass(struct pass *pass, const struct run *runs, size_t count, const struct merge_layout *layout) {
  pass->partition =
      merge_partition_create(pass->job->order, runs, count, layout, pass->consumer ? pass->consumer->satisfied : NULL,
                             &pass->job->statistics->planning);
  thread_group_run(layout->output.lanes, merge_ranges, pass);
  merge_partition_destroy(pass->partition);
}

static void merge_to_consumer(const struct merge_job *job, const struct run_list *runs,
                              const struct row_consumer *consumer) {
  const struct merge_layout layout = layout_for(job, runs->runs, runs->count);
  struct pass pass = {.job = job, .consumer = consumer, .output = ordered_writer_create(consumer->sink, layout.output)};
  run_pass(&pass, runs->runs, runs->count, &layout);
  ordered_writer_finish(pass.output);
}

static struct run merge_to_run(const struct merge_job *job, const struct run *runs, size_t count) {
  const struct merge_layout layout = layout_for(job, runs, count);
  struct run_writer_layout writing = job->budget->spill;
  writing.buffers = layout.output;
  struct pass pass = {.job = job, .run_writer = run_writer_create(job->store, job->order, writing)};
  run_pass(&pass, runs, count, &layout);
  struct run merged = run_writer_finish(pass.run_writer);
  for (size_t i = 0; i < count; i++) merged.merges = size_max(merged.merges, runs[i].merges + 1);
  return merged;
}

size_t merge_fan_in(const struct merge_job *job) { return budget_fan_in(job->budget, job->memory, frame_size(job)); }

static int compare_longer_first(const void *a, const void *b) {
  const uint64_t size_a = ((const struct run *)a)->size;
  const uint64_t size_b = ((const struct run *)b)->size;
  return (size_a < size_b) - (size_a > size_b);
}

/* Huffman's rule moves the fewest bytes: always merge the shortest runs, and let the first merge be the narrow one,
 * so that every later one, the final one included, is full. */
static void reduce_runs(const struct merge_job *job, struct run_list *runs) {
  for (size_t i = 0; i < runs->count; i++)
    if (!runs->runs[i].stream) return;
  if (runs->count > 0) qsort(runs->runs, runs->count, sizeof *runs->runs, compare_longer_first);
  for (size_t fan_in;
       runs->count > (fan_in = size_max(merge_fan_in(job), budget_least_fan_in(job->budget, frame_size(job))));) {
    const size_t taken = (runs->count - 2) % (fan_in - 1) + 2;
    runs->count -= taken;
    const struct run merged = merge_to_run(job, runs->runs + runs->count, taken);
    size_t place = runs->count++;
    for (; place > 0 && runs->runs[place - 1].size < merged.size; place--) runs->runs[place] = runs->runs[place - 1];
    runs->runs[place] = merged;
  }
}

void merge_runs(const struct merge_job *job, struct run_list *runs, const struct row_consumer *consumer) {
  struct sort_statistics *const statistics = job->statistics;
  const double start = sort_statistics_clock(statistics);
  statistics->phase = PHASE_INTERMEDIATE_MERGES;
  reduce_runs(job, runs);
  const double reduced = sort_statistics_clock(statistics);
  statistics->phase = PHASE_FINAL_MERGE;
  merge_to_consumer(job, runs, consumer);
  statistics->seconds[PHASE_INTERMEDIATE_MERGES] += reduced - start;
  statistics->seconds[PHASE_FINAL_MERGE] += sort_statistics_clock(statistics) - reduced;
  statistics->temp_bytes_written += job->store->bytes_written;
  for (size_t i = 0; i < runs->count; i++)
    if (runs->runs[i].stream && runs->runs[i].merges >= statistics->merge_passes)
      statistics->merge_passes = runs->runs[i].merges + 1;
}
