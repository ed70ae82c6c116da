#include "plan/plan.h"

#include "agg/aggregate.h"
#include "key/collation_rank.h"
#include "plan/bind.h"
#include "plan/order_match.h"

#include <stdlib.h>

void task_init(struct task *task, const struct settings *settings, struct tally *tally) {
  *task = (struct task){
      .settings = settings, .tally = tally, .fault = FINDING_INITIALIZER, .odd_cell = FINDING_INITIALIZER};
  inputs_init(&task->inputs, settings);
  key_locale_init(&task->locale);
}

static enum operation choose_operation(const struct settings *settings) {
  if (settings->join) return OPERATION_JOIN;
  return settings_group(settings) && !settings_defer_groups(settings) ? OPERATION_GROUP : OPERATION_WRITE;
}

static enum row_shape choose_shape(const struct task *task) {
  const struct ordering *const ordering = &task->orderings[LEFT];
  if (ordering_collates(ordering)) return SHAPE_COMPARED;
  if (!ordering->compares_lines || task->merges) return SHAPE_SEQUENCED;
  if (ordering->reverses_lines) return SHAPE_KEYS_REVERSED;
  return ordering->key_count > 0 ? SHAPE_KEYS_LINE : SHAPE_LINE;
}

static struct row_order make_row_order(const struct task *task) {
  const struct settings *const settings = task->settings;
  const bool groups = task->operation == OPERATION_GROUP;
  const bool folds = groups && !task->merges;
  /* Only where each row is one record of the result can those past the limit be told early. */
  const bool rows_are_records = task->operation != OPERATION_JOIN && settings->group_filter == GROUPS_ALL &&
                                !task->counts_distinct && !settings_defer_groups(settings);
  return (struct row_order){
      .layout = row_shape_layout(task->shape),
      .fold_groups = folds,
      .ignores_copies = groups,
      .keeps_groups = task->operation == OPERATION_JOIN || (groups && !folds) || task->counts_distinct,
      .limit = rows_are_records && settings->limit != NO_LIMIT ? settings->limit + (settings->limit == 0) : 0,
      .compare_payloads = ties_compare,
      .combine = folds && task->aggregate_count > 0 ? aggregate_combine_rows : NULL,
      .lower_to_group_start = task->counts_distinct ? aggregate_lower_to_group_start : NULL,
      .context = task};
}

void task_plan(struct task *task) {
  inputs_survey(&task->inputs);
  task->operation = choose_operation(task->settings);
  key_plan_settle(task);
  key_locale_read_for(&task->locale, ordering_flags(&task->orderings[LEFT]));
  if (task->operation != OPERATION_GROUP) task->aggregate_count = 0;
  for (size_t i = 0; i < task->aggregate_count; i++)
    task->counts_distinct |= task->aggregates[i].op == AGGREGATE_DISTINCT;
  /* Even with -m, distinct values and the later keys of presorted inputs have yet to be put in order. */
  task->merges = task->settings->presorted_keys == 0 && stored_order_allows_merge(task) && !task->counts_distinct;
  task->shape = choose_shape(task);
  task->row_order = make_row_order(task);
}

void task_release(struct task *task) {
  if (task->orderings[LEFT].labels) labels_destroy(task->orderings[LEFT].labels);
  for (size_t side = 0; side < SIDES; side++) free(task->orderings[side].keys);
  inputs_release(&task->inputs);
  key_locale_release(&task->locale);
  finding_release(&task->fault);
  finding_release(&task->odd_cell);
  free(task->aggregates);
  free(task->notations);
}

struct input_plan task_input_plan(struct task *task, size_t first_file, size_t count) {
  const struct settings *const settings = task->settings;
  const bool names_lines = task_format(task, LEFT)->csv || task->aggregate_count > 0 || settings->presorted_keys > 0 ||
                           settings_check(settings) || task->merges ||
                           ordering_has_flag(&task->orderings[LEFT], KEY_DATE);
  return (struct input_plan){inputs_open,  &task->inputs,          first_file,           count, names_lines,
                             &task->fault, &task->tally->bytes_in, &task->tally->reading};
}

void task_init_encoder(const struct task *task, enum side side, struct encoder *encoder) {
  size_t fields = 0;
  for (size_t i = 0; i < task->aggregate_count; i++) fields = size_max(fields, task->aggregates[i].field + 1);
  encoder_init(encoder, &task->orderings[side], task_format(task, side), fields);
}
