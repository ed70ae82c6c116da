#include "exec/execute.h"

#include "base/report.h"
#include "exec/memory_plan.h"
#include "exec/output.h"
#include "key/collation_rank.h"
#include "op/operator.h"
#include "plan/tie_rate.h"
#include "scan/input_scan.h"
#include "scan/merge_scan.h"
#include "scan/order_check.h"
#include "scan/parse_errors.h"

#include <inttypes.h>

/* A check does little with a chunk, so it pays to keep that in the level 2 cache. */
#define LARGEST_CHECKED_CHUNK (256 * KIB)

static void sort_inputs(struct task *task, struct range_partition *part, const struct sort_job *job,
                        const struct row_consumer *consumer, const struct memory_plan *memory_plan) {
  struct chunk_reader input;
  struct chunk_reader_setup plan = task_input_plan(task, 0, task->inputs.count);
  if (part) {
    plan.open = range_partition_open;
    plan.context = part;
  }
  chunk_reader_init(&input, &plan);
  /* Rows with sequence numbers must be made in their order, which an exchange does not keep. */
  const bool shares_counting = memory_plan->preagg_memory > 0 && task->row_order.kind == ROW_WHOLE;
  struct feeder feeder = {
      task,
      &input,
      part,
      memory_plan->preagg_memory,
      shares_counting ? exchange_create(job->budget->threads) : NULL,
      task->spec->presorted_keys > 0 ? segments_create(task, &input, memory_plan->segment_batch_size) : NULL};
  const struct row_source source = feeder_source(&feeder);
  do sorter_sort(job, &source, consumer);
  while (feeder.segments && !*consumer->satisfied && segments_resume(feeder.segments));
  if (feeder.segments) segments_destroy(feeder.segments);
  if (feeder.exchange) exchange_destroy(feeder.exchange);
  chunk_reader_release(&input);
}

static void merge_inputs(struct task *task, struct range_partition *part, const struct sort_job *job,
                         const struct row_consumer *consumer) {
  struct run_list runs = {0};
  struct merge_scan *const inputs = merge_scan_create(task, job->budget, part, &runs);
  sorter_merge(job, &runs, consumer);
  merge_scan_destroy(inputs);
  run_list_release(&runs);
}

/* The last guard, before an output takes the place of its input. */
static void require_every_record(const struct task *task) {
  const uint64_t in = task->stats->records_in;
  const uint64_t out = task->stats->records_out;
  if (task->operation == OPERATION_WRITE && task->spec->limit == NO_LIMIT && in != out)
    report_failure("internal error: %" PRIu64 " records were read but %" PRIu64 " written (do not use the output)", in,
                   out);
}

static void produce_output(struct task *task, const struct memory_plan *memory_plan, struct output_file *file) {
  const struct job_spec *const spec = task->spec;
  struct output output;
  output_init(&output, task, file, memory_plan->packing_threads);
  struct consumption consumption = {task, GROUP_HANDOFF_INITIALIZER, memory_plan->group_memory, &output.satisfied};
  const bool joins = task->operation == OPERATION_JOIN;
  const bool forms_groups = task->operation == OPERATION_GROUP && (task->merges || job_spec_measure_groups(spec));
  const struct row_consumer consumer = {joins          ? consume_joining
                                        : forms_groups ? consume_groups
                                                       : consume_records,
                                        &consumption, output_sink(&output), &output.satisfied};
  const struct sort_job job = {&task->row_order, &memory_plan->budget, &spec->temp, &task->stats->sort};
  struct range_partition *const part = spec->part.count > 0 ? range_partition_create(task) : NULL;
  if (task->merges)
    merge_inputs(task, part, &job, &consumer);
  else
    sort_inputs(task, part, &job, &consumer, memory_plan);
  if (part) range_partition_destroy(part);
  for (void *state; (state = group_handoff_take_leftover(&consumption.group_handoff));)
    (joins ? join_destroy : group_destroy)(state);
  require_every_record(task);
  output_finish(&output);
}

void execute(const struct job_spec *spec, struct stats *stats) {
  struct task task;
  struct output_file file = {0};
  task_init(&task, spec, stats);
  if (!job_spec_check(spec)) output_file_open(&file, spec->output, spec->temp.folders[0]);
  task_plan(&task);
  /* A sort has read all before it writes, so its standard output may be an input as it is. */
  const bool streams = task.merges || spec->presorted_keys > 0;
  if (!job_spec_check(spec) && (spec->output || streams)) inputs_protect_from(&task.inputs, &file);
  stats->streaming = job_spec_check(spec) ? "checking" : task.merges ? "merging" : streams ? "sorting segments" : NULL;
  if (task.inputs.sizes_are_known && !task.inputs.files[task.inputs.models[LEFT].file].metadata)
    stats->expected_bytes = task.inputs.total_size / size_max(spec->slice.count, 1);

  const struct memory_plan memory_plan = memory_plan_make(&task);
  if (!memory_plan.budget.small_input) memory_configure(memory_plan.idle_memory);
  if (memory_plan.weighs_text) collation_learn(task.locale.collation);
  if (memory_plan.rank_memory)
    task.orderings[LEFT].ranks = task.orderings[RIGHT].ranks = collation_ranks_create(memory_plan.rank_memory);
  task.orderings[LEFT].ties_are_rare = !memory_plan.budget.small_input && tie_rate_is_low(&task);
  if (job_spec_check(spec)) {
    order_check_input(&task, memory_plan.budget.threads,
                      size_min(memory_plan.budget.input_bytes, LARGEST_CHECKED_CHUNK));
  } else {
    produce_output(&task, &memory_plan, &file);
    output_file_close(&file);
  }
  cell_trouble_warn(&task);
  task_release(&task);
}
