/* --agg: the key fields of each group, and then a field for each aggregate. */
#include "base/memory.h"
#include "format/compose.h"
#include "op/chain.h"
#include "op/groups.h"
#include "plan/bind_results.h"

#include <stdlib.h>

struct aggregating {
  struct groups groups;
  struct group_cells result;
};

static bool is_asked_for(const struct job_spec *spec) { return spec->aggregation.count > 0; }

/* The names of the input's fields, as a record that names its own would have them. */
static struct columns plain_names(const struct field_paths *paths) {
  struct columns plain = {0};
  struct buffer name = {0};
  for (size_t field = 0; field < paths->names.count; field++) {
    name.size = 0;
    field_path_unescape(&name, columns_name(&paths->names, field));
    columns_add(&plain, field == 0 ? span_of_string("value") : buffer_span(&name));
  }
  buffer_release(&name);
  return plain;
}

static void list_aggregate(struct result_columns *columns, const struct aggregate *aggregate,
                           const struct columns *names, size_t place) {
  const size_t field = aggregate_field(aggregate);
  const bool reads_values = aggregate_reads_numbers(aggregate) || aggregate_has_type(aggregate);
  const bool is_cell = aggregate->function->keeps_spelling;
  struct buffer number = {0};
  struct buffer name = {0};
  if (field != NO_FIELD) (void)buffer_append_number(&number, field + 1);
  aggregate_append_name(aggregate, &name, field < names->count ? columns_name(names, field) : buffer_span(&number));
  result_columns_add(columns, buffer_span(&name),
                     (struct result_column){.source = COLUMN_OF_AGGREGATE,
                                            .place = place,
                                            .field = is_cell ? field : NO_FIELD,
                                            .origin = reads_values ? &aggregate->key : NULL,
                                            .is_number = aggregate_reads_numbers(aggregate) ||
                                                         !(is_cell || aggregate->function->lists_values),
                                            .label = aggregate->label});
  buffer_release(&number);
  buffer_release(&name);
}

static void list_columns(const struct plan *plan, struct result_columns *columns) {
  const struct model *const model = &plan->models[LEFT];
  const struct aggregation *const aggregation = &plan->aggregation;
  struct columns plain = model->paths ? plain_names(model->paths) : (struct columns){0};
  const struct columns *const names = model->paths ? &plain : &model->columns;
  result_columns_add_keys(columns, &plan->orderings[LEFT], names);
  for (size_t i = 0; i < aggregation->count; i++)
    list_aggregate(columns, &aggregation->aggregates[i], names, plan->orderings[LEFT].key_count + i);
  columns_release(&plain);
}

static struct operator_needs needs(const struct job_spec *spec) {
  struct operator_needs result = groups_needs(spec, true);
  result.keys.default_key = DEFAULT_KEY_NONE;
  result.keys.composes = result.rows.aggregates = true;
  result.list_columns = list_columns;
  return result;
}

static void name_columns(const struct plan *plan, struct header *header) {
  if (!header->has_names) return;
  struct names_draft draft = header_draft_names(header);
  ordering_compose_keys(&plan->orderings[LEFT], &draft.names, &draft.old, true);
  for (size_t i = plan->results.names.count - plan->aggregation.count; i < plan->results.names.count; i++)
    compose_cell(&draft.names, (struct cell){columns_name(&plan->results.names, i), SPELLED_AS_TEXT});
  header_finish_names(header, &draft);
}

static void init(void *state, const struct operator_context *context) {
  const size_t count = context->plan->orderings[LEFT].key_count + context->plan->aggregation.count;
  ((struct aggregating *)state)->result.cells = memory_resize(NULL, count, sizeof(struct cell));
}

static void release(void *state) {
  struct aggregating *const aggregating = state;
  groups_release(&aggregating->groups);
  buffer_release(&aggregating->result.text);
  free(aggregating->result.cells);
}

static void write_group(void *context, const struct plan *plan, struct result *group, struct chain *output) {
  struct aggregating *const aggregating = context;
  struct group_cells *const result = &aggregating->result;
  const bool may_be_long = row_exceeds(&plan->rows, group->record.size);
  if (may_be_long) lane_await_room(output->lane, SIZE_MAX /* what its stubs stand for */);
  const struct aggregate_result whole = {group->record, group->count, aggregating->groups.progress,
                                         &plan->results.dialect.format->non_finite};
  aggregation_finish(&plan->aggregation, &plan->orderings[LEFT], whole, result);
  chain_add(output, &(struct result){RESULT_CELLS, .cells = result->cells, .sequence = group->sequence});
  if (may_be_long || row_exceeds(&plan->rows, result->text.size)) buffer_release(&result->text);
}

static void consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                    struct chain *output) {
  struct aggregating *const aggregating = state;
  groups_consume(&aggregating->groups, context->plan, rows, ends_group, write_group, aggregating, output);
}

/* Nearly all ranges of a large group's values have none that a quantile wants, and only have to be counted. */
static void consume_within_group(struct group_handoff *handoff, const struct key_range *range,
                                 const struct operator_context *context, struct merge *rows, struct chain *output) {
  const struct plan *const plan = context->plan;
  struct value_count counts[MOST_AGGREGATES + 1] = {{0}};
  while (plan->rows.has_parts && merge_next(rows)) {
    struct value_count *const count = &counts[*row_part(&rows->row)];
    count->distinct++;
    count->copies += rows->row.copies;
  }
  struct aggregating *const aggregating = group_handoff_take(handoff, range);
  /* The ranges before may have had no row of the group, and this one may have none either. */
  if (!plan->rows.has_parts || !aggregating->groups.is_open || counts[0].copies > 0 ||
      !aggregation_skip_values(&plan->aggregation, aggregating->groups.progress, counts)) {
    key_range_restart(range, rows);
    consume(aggregating, context, rows, false, output);
  }
  group_handoff_pass(handoff, range, aggregating);
}

const struct operator_type aggregate_operator = {.summary = "aggregate each group",
                                                 .is_asked_for = is_asked_for,
                                                 .needs = needs,
                                                 .name_columns = name_columns,
                                                 .state_size = sizeof(struct aggregating),
                                                 .init = init,
                                                 .release = release,
                                                 .consume = consume,
                                                 .consume_within_group = consume_within_group};
