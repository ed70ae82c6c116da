#include "exec/execute.h"

#include <inttypes.h>

#include "base/report.h"
#include "exec/explain.h"
#include "exec/front_ends.h"
#include "exec/output.h"
#include "exec/rejects_file.h"
#include "op/result_rows.h"
#include "op/result_scan.h"
#include "plan/planner.h"
#include "plan/strategy_choice.h"
#include "scan/filter.h"
#include "scan/index_seek.h"
#include "scan/parse_errors.h"

/* The last guard, before an output takes the place of its input. */
static void require_every_record(const struct job *job) {
  const uint64_t in = job->counters->records_in;
  const uint64_t out = job->counters->records_out;
  const bool drops_other_parts = job->plan->spec->part.count > 0 && !job->plan->merges;
  if (needs_every_record(&job->plan->needs) && job->plan->spec->limit == NO_LIMIT && !drops_other_parts &&
      job->plan->results.having.count == 0 && in != out)
    report_failure("internal error: %" PRIu64 " records were read but %" PRIu64 " written (do not use the output)", in,
                   out);
}

/* The first stage: from the inputs through the operator and a chain into the sink. */
static void apply_operator(struct job *job, const struct chain_setup *chain, struct sink sink, struct stats *stats) {
  const struct plan *const plan = job->plan;
  struct consumer consumer = {operator_choose(plan->spec),
                              {plan, job->counters, job->strategy->group_memory},
                              *chain,
                              GROUP_HANDOFF_INITIALIZER};
  /* The rejects must not depend on how far the reading has come when the limit is reached. */
  static const atomic_bool never;
  const struct row_consumer rows = {consumer_take_range, &consumer, sink,
                                    plan->spec->rejects ? &never : chain->satisfied};
  const struct sort_job sort = {&plan->row_order, &job->strategy->budget, &plan->spec->temp, &stats->sort,
                                job->inputs->long_store};
  stats->strategy = strategy_name(front_end_run(job, &sort, &rows));
  consumer_release(&consumer);
  require_every_record(job);
  if (!*chain->satisfied) parse_errors_require_paths(job);
}

static void write_results(void *context, const struct key_range *range, struct merge *rows, struct lane *output) {
  (void)range;
  struct chain chain;
  chain_open(&chain, context, output);
  chain_add_rows(&chain, rows->order.context, rows);
  chain_close(&chain);
}

/* Both stages: the operator's results are sorted once more on their way to the sink. */
static void apply_operator_and_reorder(struct job *job, struct chain_setup *writing, struct sink sink,
                                       struct stats *stats) {
  const struct plan *const plan = job->plan;
  const struct chain_setup feeding = {plan,     job->counters,      true, job->strategy->leader_memory,
                                      NO_LIMIT, writing->satisfied, false};
  writing->is_second_stage = true;
  struct result_scan results;
  result_scan_init(&results, plan->spec->temp.folders[0], job->strategy->result_memory);
  apply_operator(job, &feeding, result_scan_sink(&results), stats);
  job->counters->spooled_bytes += results.pieces.file.size;
  job->counters->records_out = 0;

  const struct row_format format = result_rows_format(plan);
  const struct row_order order = result_rows_order(plan, &format);
  const struct row_source source = result_scan_source(&results);
  const struct budget budget = strategy_second_budget(job->strategy, source.expected_bytes);
  sorter_sort(&(struct sort_job){&order, &budget, &plan->spec->temp, &stats->sort, job->inputs->long_store}, &source,
              &(struct row_consumer){write_results, writing, sink, writing->satisfied});
}

static void produce_output(struct job *job, struct destination destination, struct rejects *rejects,
                           struct output_file *rejects_file, struct stats *stats) {
  const struct plan *const plan = job->plan;
  struct output output;
  output_init(&output, plan, job->counters, destination, job->strategy->packing_threads);
  struct chain_setup writing = {plan, job->counters, .limit = output.limit, .satisfied = &output.satisfied};
  if (job_spec_reorders(plan->spec))
    apply_operator_and_reorder(job, &writing, output_sink(&output), stats);
  else
    apply_operator(job, &writing, output_sink(&output), stats);
  output_write_footers(&output, job->footers, job->inputs->count);
  output_finish(&output);
  const bool replaces_input =
      destination.parts ? part_files_replace_input(destination.parts) : output_file_is_staged(destination.file);
  if (rejects) rejects_file_finish(rejects_file, rejects, plan, replaces_input);
  if (destination.parts)
    part_files_finish(destination.parts);
  else
    output_file_close(destination.file);
}

/* What the job does, if it does all of that while it reads; else NULL. */
static const char *const streaming_activities[FRONT_ENDS] = {
    [FRONT_END_CHECK] = "checking", [FRONT_END_MERGE] = "merging", [FRONT_END_SEGMENTS] = "sorting segments"};

static void run(struct job *job, struct destination destination, struct output_file *rejects_file,
                struct stats *stats) {
  const struct job_spec *const spec = job->plan->spec;
  stats->streaming = streaming_activities[job->strategy->front_end];
  stats->expected_bytes = job->plan->expected_bytes;
  stats->memory = job->strategy->memory;
  stats->threads = job->strategy->budget.threads;
  if (!job->strategy->budget.small_input) memory_configure();
  struct rejects *const rejects = spec->rejects ? rejects_attach(job) : NULL;
  record_filter_attach(job);
  index_seek_attach(job);
  if (job_spec_check(spec)) {
    stats->strategy = strategy_name(front_end_run(job, NULL, NULL));
  } else {
    /* A sort has read all before it writes, so its standard output may be an input as it is. */
    if (!destination.parts && (spec->output || stats->streaming)) inputs_protect_from(job->inputs, destination.file);
    produce_output(job, destination, rejects, rejects_file, stats);
  }
  parse_errors_warn(job);
  chain_warn(job->plan, job->counters);
  if (operator_choose(spec)->warn) operator_choose(spec)->warn(job->plan, job->counters);
}

static struct part_files *open_parts(const struct inputs *inputs, const struct output_file *rejects_file) {
  struct part_files *const parts = part_files_create(inputs->spec->output, inputs->spec->temp.folders[0]);
  struct stat status;
  for (size_t i = 0; i < inputs->count; i++)
    if (inputs_file_status(&inputs->files[i], &status)) part_files_protect(parts, &status);
  if (inputs->spec->rejects) part_files_reserve(parts, &rejects_file->status);
  return parts;
}

void execute(const struct job_spec *spec, struct stats *stats) {
  const struct operator_needs needs = operator_needs(spec);
  struct inputs inputs;
  struct output_file file = {0};
  struct output_file rejects_file = {0};
  inputs_init(&inputs, spec, &needs.keys);
  if (!job_spec_check(spec) && !spec->explains && !job_spec_splits(spec))
    output_file_open(&file, spec->output, spec->temp.folders[0]);
  if (spec->rejects && !spec->explains) rejects_file_open(&rejects_file, &inputs, &file);
  const struct destination destination = {
      &file, job_spec_splits(spec) && !spec->explains ? open_parts(&inputs, &rejects_file) : NULL};
  struct plan plan;
  planner_plan(&plan, &inputs, needs);
  const struct strategy strategy = strategy_choose(&plan, &inputs);
  if (spec->explains) {
    explain_print(&plan, &strategy, &inputs);
  } else {
    struct job job;
    job_init(&job, &plan, &strategy, &inputs, &stats->counters);
    run(&job, destination, &rejects_file, stats);
    job_release(&job);
  }
  planner_release(&plan);
  inputs_release(&inputs);
}
