#include "plan/plan.h"

#include "agg/aggregate.h"
#include "key/collation_rank.h"
#include "plan/bind.h"
#include "plan/order_match.h"

#include <stdlib.h>

void task_init(struct task *task, const struct job_spec *spec, struct stats *stats) {
  *task = (struct task){
      .spec = spec, .stats = stats, .fault = FINDING_INITIALIZER, .odd_cell = FINDING_INITIALIZER};
  inputs_init(&task->inputs, spec);
  key_locale_init(&task->locale);
}

static enum operation choose_operation(const struct job_spec *spec) {
  if (spec->join) return OPERATION_JOIN;
  return job_spec_group(spec) && !job_spec_defer_groups(spec) ? OPERATION_GROUP : OPERATION_WRITE;
}

static enum row_layout choose_layout(const struct task *task) {
  const struct ordering *const ordering = &task->orderings[LEFT];
  if (ordering_collates(ordering)) return LAYOUT_COMPARED;
  if (!ordering->compares_lines || task->merges) return LAYOUT_SEQUENCED;
  if (ordering->reverses_lines) return LAYOUT_KEYS_REVERSED;
  return ordering->key_count > 0 ? LAYOUT_KEYS_LINE : LAYOUT_LINE;
}

static struct row_order make_row_order(const struct task *task) {
  const struct job_spec *const spec = task->spec;
  const bool groups = task->operation == OPERATION_GROUP;
  const bool combines = groups && !task->merges;
  /* Only where each row is one record of the result can those past the limit be told early. */
  const bool rows_are_records = task->operation != OPERATION_JOIN && spec->group_filter == GROUPS_ALL &&
                                !task->counts_distinct && !job_spec_defer_groups(spec);
  return (struct row_order){
      .kind = row_layout_kind(task->layout),
      .combines_groups = combines,
      .ignores_copies = groups,
      .keeps_groups = task->operation == OPERATION_JOIN || (groups && !combines) || task->counts_distinct,
      .limit = rows_are_records && spec->limit != NO_LIMIT ? spec->limit + (spec->limit == 0) : 0,
      .compare_payloads = ties_compare,
      .combine_payloads = combines && task->aggregate_count > 0 ? aggregate_combine_rows : NULL,
      .lower_to_group_start = task->counts_distinct ? aggregate_lower_to_group_start : NULL,
      .context = task};
}

void task_plan(struct task *task) {
  inputs_survey(&task->inputs);
  task->operation = choose_operation(task->spec);
  bind_keys(task);
  key_locale_read_for(&task->locale, ordering_flags(&task->orderings[LEFT]));
  if (task->operation != OPERATION_GROUP) task->aggregate_count = 0;
  for (size_t i = 0; i < task->aggregate_count; i++)
    task->counts_distinct |= task->aggregates[i].op == AGGREGATE_DISTINCT;
  /* Even with -m, distinct values and the later keys of presorted inputs have yet to be put in order. */
  task->merges = task->spec->presorted_keys == 0 && order_match_allows_merge(task) && !task->counts_distinct;
  task->layout = choose_layout(task);
  task->row_order = make_row_order(task);
}

void task_release(struct task *task) {
  if (task->orderings[LEFT].ranks) collation_ranks_destroy(task->orderings[LEFT].ranks);
  for (size_t side = 0; side < SIDES; side++) free(task->orderings[side].keys);
  inputs_release(&task->inputs);
  key_locale_release(&task->locale);
  finding_release(&task->fault);
  finding_release(&task->odd_cell);
  free(task->aggregates);
  free(task->notations);
}

struct chunk_reader_setup task_input_plan(struct task *task, size_t first_file, size_t count) {
  const struct job_spec *const spec = task->spec;
  const bool names_lines = task_format(task, LEFT)->csv || task->aggregate_count > 0 || spec->presorted_keys > 0 ||
                           job_spec_check(spec) || task->merges ||
                           ordering_has_flag(&task->orderings[LEFT], KEY_DATE);
  return (struct chunk_reader_setup){inputs_open,  &task->inputs,          first_file,           count, names_lines,
                             &task->fault, &task->stats->bytes_in, &task->stats->reading};
}

void task_init_encoder(const struct task *task, enum side side, struct encoder *encoder) {
  size_t fields = 0;
  for (size_t i = 0; i < task->aggregate_count; i++) fields = size_max(fields, task->aggregates[i].field + 1);
  encoder_init(encoder, &task->orderings[side], task_format(task, side), fields);
}
