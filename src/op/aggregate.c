/* --agg: the key fields of each group, and then a field for each aggregate. */
#include "format/compose.h"
#include "op/emit.h"
#include "op/groups.h"
#include "plan/bind_results.h"

struct aggregating {
  struct groups groups;
  struct buffer line;
  struct buffer names; /* of the fields, if each record is to have them */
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
                     (struct result_column){.anchor = COLUMN_FROM_END,
                                            .place = place,
                                            .field = is_cell ? field : NO_FIELD,
                                            .origin = reads_values ? &aggregate->key : NULL,
                                            .is_number = aggregate_reads_numbers(aggregate) || !is_cell,
                                            .label = aggregate->label});
  buffer_release(&number);
  buffer_release(&name);
}

static void list_columns(const struct plan *plan, struct result_columns *columns) {
  const struct model *const model = &plan->models[LEFT];
  const struct aggregation *const aggregation = &plan->aggregation;
  struct columns plain = model->paths ? plain_names(model->paths) : (struct columns){0};
  const struct columns *const names = model->paths ? &plain : &model->columns;
  columns->are_composed = true;
  result_columns_add_keys(columns, &plan->orderings[LEFT], names);
  for (size_t i = 0; i < aggregation->count; i++)
    list_aggregate(columns, &aggregation->aggregates[i], names, aggregation->count - 1 - i);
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
  struct fields fields = {.dialect = header->dialect, .wanted = ALL_FIELDS};
  struct buffer names = {0};
  struct buffer row = {0};
  header_split_names(header, &fields, &row);
  ordering_compose_names(&plan->orderings[LEFT], &names, &header->dialect, &fields);
  aggregation_compose_names(&plan->aggregation, &names, &header->dialect, &plan->models[LEFT].columns);
  header_replace_names(header, compose_finish(&names, &header->dialect));
  buffer_release(&names);
  buffer_release(&row);
  fields_release(&fields);
}

static void init(void *state, const struct operator_context *context) {
  struct buffer *const names = &((struct aggregating *)state)->names;
  const struct plan *const plan = context->plan;
  const struct dialect *const dialect = plan_dialect(plan, LEFT);
  if (!dialect->paths) return;
  struct columns plain = plain_names(dialect->paths);
  for (size_t i = 0; i < plan->orderings[LEFT].key_count; i++)
    compose_value(names, dialect, columns_name(&plain, plan->orderings[LEFT].keys[i].first_field));
  aggregation_compose_names(&plan->aggregation, names, dialect, &plain);
  columns_release(&plain);
}

static void release(void *state) {
  struct aggregating *const aggregating = state;
  groups_release(&aggregating->groups);
  buffer_release(&aggregating->line);
  buffer_release(&aggregating->names);
}

static bool write_group(void *context, const struct plan *plan, const struct group *group, struct results *output) {
  struct aggregating *const aggregating = context;
  struct buffer *const line = &aggregating->line;
  const struct dialect *const dialect = plan_dialect(plan, LEFT);
  const bool may_be_long = long_text_exceeds(group->body.size);
  if (may_be_long) lane_await_room(output->lane, SIZE_MAX /* what its stubs stand for */);
  line->size = 0;
  aggregation_compose(&plan->aggregation, line, dialect, group->body, group->records, group->progress);
  if (dialect->paths) dialect->format->name_fields(line, dialect, buffer_span(&aggregating->names));
  const struct span record = compose_finish(line, dialect);
  results_add(output, (struct result){record, record, group->records, group->sequence});
  if (may_be_long) buffer_release(line);
  return true;
}

static uint64_t consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                        struct results *output) {
  struct aggregating *const aggregating = state;
  return groups_consume(&aggregating->groups, context->plan, rows, ends_group, write_group, aggregating, output);
}

const struct operator_type aggregate_operator = {.is_asked_for = is_asked_for,
                                                 .needs = needs,
                                                 .name_columns = name_columns,
                                                 .state_size = sizeof(struct aggregating),
                                                 .init = init,
                                                 .release = release,
                                                 .consume = consume};
