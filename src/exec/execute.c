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

static void sort_inputs(struct task *task, struct part *part, const struct sort_job *job,
                        const struct row_consumer *consumer, const struct allotment *allotment) {
  struct input input;
  struct input_plan plan = task_input_plan(task, 0, task->inputs.count);
  if (part) {
    plan.open = part_open;
    plan.context = part;
  }
  input_init(&input, &plan);
  /* Rows with sequence numbers must be made in their order, which an exchange does not keep. */
  const bool shares_counting = allotment->repeats_memory > 0 && task->row_order.layout == ROW_WHOLE;
  struct feeder feeder = {task,
                          &input,
                          part,
                          allotment->repeats_memory,
                          shares_counting ? exchange_create(job->budget->threads) : NULL,
                          task->settings->presorted_keys > 0 ? segments_create(task, &input, allotment->stretch_size)
                                                             : NULL};
  const struct row_source source = feeder_source(&feeder);
  do sorter_sort(job, &source, consumer);
  while (feeder.segments && !*consumer->satisfied && segments_resume(feeder.segments));
  if (feeder.segments) segments_destroy(feeder.segments);
  if (feeder.exchange) exchange_destroy(feeder.exchange);
  input_release(&input);
}

static void merge_inputs(struct task *task, struct part *part, const struct sort_job *job,
                         const struct row_consumer *consumer) {
  struct run_list runs = {0};
  struct merge_inputs *const inputs = merge_inputs_create(task, job->budget, part, &runs);
  sorter_merge(job, &runs, consumer);
  merge_inputs_destroy(inputs);
  run_list_release(&runs);
}

/* The last guard, before an output takes the place of its input. */
static void require_every_record(const struct task *task) {
  const uint64_t in = task->tally->records_in;
  const uint64_t out = task->tally->records_out;
  if (task->operation == OPERATION_WRITE && task->settings->limit == NO_LIMIT && in != out)
    report_failure("internal error: %" PRIu64 " records were read but %" PRIu64 " written (do not use the output)", in,
                   out);
}

static void produce_output(struct task *task, const struct allotment *allotment, struct output_file *file) {
  const struct settings *const settings = task->settings;
  struct output output;
  output_init(&output, task, file, allotment->packing_threads);
  struct consumption consumption = {task, RELAY_INITIALIZER, allotment->group_memory, &output.satisfied};
  const bool joins = task->operation == OPERATION_JOIN;
  const bool forms_groups = task->operation == OPERATION_GROUP && (task->merges || settings_measure_groups(settings));
  const struct row_consumer consumer = {joins          ? consume_joining
                                        : forms_groups ? consume_groups
                                                       : consume_records,
                                        &consumption, output_sink(&output), &output.satisfied};
  const struct sort_job job = {&task->row_order, &allotment->budget, &settings->temp, &task->tally->sort};
  struct part *const part = settings->part.count > 0 ? part_create(task) : NULL;
  if (task->merges)
    merge_inputs(task, part, &job, &consumer);
  else
    sort_inputs(task, part, &job, &consumer, allotment);
  if (part) part_destroy(part);
  for (void *state; (state = relay_take_leftover(&consumption.relay));) (joins ? join_destroy : group_destroy)(state);
  require_every_record(task);
  output_finish(&output);
}

void execute(const struct settings *settings, struct tally *tally) {
  struct task task;
  struct output_file file = {0};
  task_init(&task, settings, tally);
  if (!settings_check(settings)) output_file_open(&file, settings->output, settings->temp.folders[0]);
  task_plan(&task);
  /* A sort has read all before it writes, so its standard output may be an input as it is. */
  const bool streams = task.merges || settings->presorted_keys > 0;
  if (!settings_check(settings) && (settings->output || streams)) inputs_protect_from(&task.inputs, &file);
  tally->streaming = settings_check(settings) ? "checking"
                     : task.merges            ? "merging"
                     : streams                ? "sorting segments"
                                              : NULL;
  if (task.inputs.sizes_are_known && !task.inputs.files[task.inputs.models[LEFT].file].description)
    tally->expected_bytes = task.inputs.total_size / size_max(settings->slice.count, 1);

  const struct allotment allotment = allotment_make(&task);
  if (!allotment.budget.small_input) memory_configure(allotment.idle_memory);
  if (allotment.weighs_text) collation_learn(task.locale.collation);
  if (allotment.label_memory)
    task.orderings[LEFT].labels = task.orderings[RIGHT].labels = labels_create(allotment.label_memory);
  task.orderings[LEFT].ties_are_rare = !allotment.budget.small_input && tie_rate_is_low(&task);
  if (settings_check(settings)) {
    order_check_input(&task, allotment.budget.threads, size_min(allotment.budget.input_bytes, LARGEST_CHECKED_CHUNK));
  } else {
    produce_output(&task, &allotment, &file);
    output_file_close(&file);
  }
  cell_trouble_warn(&task);
  task_release(&task);
}
