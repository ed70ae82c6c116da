#include "exec/execute.h"

#include "base/long_account.h"
#include "base/report.h"
#include "exec/memory_plan.h"
#include "exec/output.h"
#include "exec/rejects_file.h"
#include "key/long_key.h"
#include "op/consumer.h"
#include "op/result_rows.h"
#include "op/result_scan.h"
#include "scan/input_scan.h"
#include "scan/merge_scan.h"
#include "scan/order_check.h"
#include "scan/parse_errors.h"
#include "scan/rejects.h"

#include <inttypes.h>

/* A check does little with a chunk, so it pays to keep that in the level 2 cache. */
#define LARGEST_CHECKED_CHUNK (256 * KIB)

static void sort_words(struct word_scan *words, const struct word_codec *codec, const struct sort_job *sort,
                       const struct row_consumer *consumer) {
  size_t count;
  const struct word_slab *const slabs = word_scan_slabs(words, &count);
  if (count > 0)
    word_ranges_sort(sort, slabs, count, codec->style_bits,
                     &(struct word_consumer){consumer_take_words, consumer->context, consumer->sink});
  word_scan_destroy(words);
}

static void sort_inputs(struct job *job, struct range_partition *part, const struct sort_job *sort,
                        const struct row_consumer *consumer, const struct memory_plan *memory) {
  struct input_scan scan = {
      .job = job, .part = part, .preagg_memory = memory->preagg_memory, .grouping_memory = memory->grouping_memory};
  input_scan_open(&scan, memory->readers);
  /* Rows with sequence numbers must be made in their order, which an exchange does not keep. */
  if (memory->preagg_memory > 0 && sort->order->kind == ROW_WHOLE)
    scan.exchange = exchange_create(sort->budget->threads);
  if (job->plan->spec->presorted_keys > 0)
    scan.segments = segments_create(job, scan.inputs, memory->segment_batch_size);
  const struct word_codec *const codec = job->plan->words.codec;
  struct word_scan *const words = codec ? word_scan_create(job, memory->word_memory) : NULL;
  scan.words = words;
  const struct row_source source = input_scan_source(&scan);
  do sorter_sort(sort, &source, consumer);
  while (scan.segments && !*consumer->satisfied && segments_resume(scan.segments));
  if (scan.segments) segments_destroy(scan.segments);
  if (scan.exchange) exchange_destroy(scan.exchange);
  input_scan_close(&scan);
  if (words) sort_words(words, codec, sort, consumer);
}

static void merge_inputs(struct job *job, struct range_partition *part, const struct sort_job *sort,
                         const struct row_consumer *consumer, const struct memory_plan *memory) {
  struct run_list runs = {0};
  struct merge_scan *const scan = merge_scan_create(job, sort->budget, part, memory->lends_inputs, &runs);
  sorter_merge(sort, &runs, consumer);
  merge_scan_destroy(scan);
  run_list_release(&runs);
}

/* The last guard, before an output takes the place of its input. */
static void require_every_record(const struct job *job) {
  const uint64_t in = job->counters->records_in;
  const uint64_t out = job->counters->records_out;
  const bool drops_other_parts = job->plan->spec->part.count > 0 && !job->plan->merges;
  if (needs_every_record(&job->plan->needs) && job->plan->spec->limit == NO_LIMIT && !drops_other_parts && in != out)
    report_failure("internal error: %" PRIu64 " records were read but %" PRIu64 " written (do not use the output)", in,
                   out);
}

/* The first stage: from the inputs through the operator into the sink. */
static void apply_operator(struct job *job, const struct memory_plan *memory, struct sink sink,
                           const struct chain_setup *chain, struct sort_statistics *statistics) {
  const atomic_bool *const satisfied = chain->satisfied;
  const struct plan *const plan = job->plan;
  struct consumer consumer = {.type = operator_choose(plan->spec),
                              .context = {plan, job->counters, memory->group_memory},
                              .chain = *chain,
                              .handoff = GROUP_HANDOFF_INITIALIZER};
  /* The rejects must not depend on how far the reading has come when the limit is reached. */
  static const atomic_bool never;
  const struct row_consumer rows = {consumer_take_range, &consumer, sink, plan->spec->rejects ? &never : satisfied};
  const struct sort_job sort = {&plan->row_order, &memory->budget, &plan->spec->temp, statistics};
  struct range_partition *const part = plan->spec->part.count > 0 ? range_partition_create(job) : NULL;
  if (plan->merges)
    merge_inputs(job, part, &sort, &rows, memory);
  else
    sort_inputs(job, part, &sort, &rows, memory);
  if (part) range_partition_destroy(part);
  consumer_release(&consumer);
  require_every_record(job);
  if (!*satisfied) parse_errors_require_paths(job);
}

static void write_results(void *context, const struct key_range *range, struct merge *rows, struct lane *output) {
  (void)range;
  struct chain chain;
  chain_open(&chain, context, output);
  chain_add_rows(&chain, rows->order.context, rows);
  chain_close(&chain);
}

/* Both stages: the operator's results are sorted once more on their way to the output. */
static void apply_operator_and_reorder(struct job *job, const struct memory_plan *memory, struct output *output,
                                       struct chain_setup *writing, struct sort_statistics *statistics) {
  const struct plan *const plan = job->plan;
  struct result_scan results;
  result_scan_init(&results, plan->spec->temp.folders[0], memory->result_memory);
  const struct chain_setup feeding = {plan, job->counters, true, memory->leader_memory, NO_LIMIT, &output->satisfied};
  apply_operator(job, memory, result_scan_sink(&results), &feeding, statistics);
  job->counters->spooled_bytes += results.spool.file.size;
  job->counters->records_out = 0;

  const struct row_format format = result_rows_format(plan);
  const struct row_order order = result_rows_order(plan, &format);
  const struct row_source source = result_scan_source(&results);
  const struct budget budget = memory_plan_second_budget(memory, results.size);
  sorter_sort(&(struct sort_job){&order, &budget, &plan->spec->temp, statistics}, &source,
              &(struct row_consumer){write_results, writing, output_sink(output), &output->satisfied});
  result_scan_release(&results);
}

static void produce_output(struct job *job, const struct memory_plan *memory, struct output_file *file,
                           struct sort_statistics *statistics) {
  struct output output;
  output_init(&output, job->plan, job->counters, file, memory->packing_threads);
  struct chain_setup writing = {job->plan, job->counters, .limit = output.limit, .satisfied = &output.satisfied};
  if (job_spec_reorders(job->plan->spec))
    apply_operator_and_reorder(job, memory, &output, &writing, statistics);
  else
    apply_operator(job, memory, output_sink(&output), &writing, statistics);
  output_write_footers(&output, job->footers, job->inputs->count);
  output_finish(&output);
}

/* What the job does, if it does all of that while it reads; else NULL. */
static const char *streaming_activity(const struct plan *plan) {
  if (job_spec_check(plan->spec)) return "checking";
  if (plan->merges) return "merging";
  return plan->spec->presorted_keys > 0 ? "sorting segments" : NULL;
}

void execute(const struct job_spec *spec, struct stats *stats) {
  const struct operator_needs needs = operator_needs(spec);
  const bool has_output = !job_spec_check(spec);
  struct inputs inputs;
  struct output_file file = {0};
  struct plan plan;
  inputs_init(&inputs, spec, &needs.keys);
  if (has_output) output_file_open(&file, spec->output, spec->temp.folders[0]);
  struct output_file rejects_file = {0};
  if (spec->rejects) rejects_file_open(&rejects_file, &inputs, &file);
  planner_plan(&plan, &inputs, needs);
  stats->streaming = streaming_activity(&plan);
  stats->expected_bytes = plan.expected_bytes;
  /* A sort has read all before it writes, so its standard output may be an input as it is. */
  if (has_output && (spec->output || stats->streaming)) inputs_protect_from(&inputs, &file);

  const struct memory_plan memory = memory_plan_make(&plan, &inputs);
  stats->memory = memory.memory;
  stats->threads = memory.budget.threads;
  if (!memory.budget.small_input) memory_configure();
  long_account_open(memory.long_memory, memory.long_readers, memory.idle_memory);
  if (memory.long_text_limit > 0) long_text_open(memory.long_text_limit, memory.long_memory, spec->temp.folders[0]);
  planner_tune(&plan, &inputs, &memory.tuning);
  inputs.decompressor_limits = memory.decompressor_limits;

  struct job job;
  job_init(&job, &plan, &inputs, &stats->counters);
  struct rejects *const rejects = spec->rejects ? rejects_attach(&job) : NULL;
  if (has_output)
    produce_output(&job, &memory, &file, &stats->sort);
  else
    order_check_input(&job, memory.budget.threads, size_min(memory.budget.input_bytes, LARGEST_CHECKED_CHUNK));
  /* This closes the last inputs, one of which the output may be about to replace. */
  long_key_release_all();
  stats->counters.spooled_bytes += long_text_close();
  if (rejects) rejects_file_finish(&rejects_file, rejects, &plan, output_file_is_staged(&file));
  if (has_output) output_file_close(&file);
  parse_errors_warn(&job);
  chain_warn(&plan, &stats->counters);
  if (operator_choose(spec)->warn) operator_choose(spec)->warn(&plan, &stats->counters);
  job_release(&job);
  planner_release(&plan);
  inputs_release(&inputs);
}
