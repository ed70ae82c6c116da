/* --agg: the key fields of each group, and then a field for each aggregate. */
#include "format/compose.h"
#include "op/emit.h"
#include "op/groups.h"

struct aggregating {
  struct groups groups;
  struct buffer line;
  struct buffer names; /* of the fields, if each record is to have them */
};

static bool is_asked_for(const struct job_spec *spec) { return spec->aggregation.count > 0; }

static struct operator_needs needs(const struct job_spec *spec) {
  struct operator_needs result = groups_needs(spec, true);
  result.keys.default_key = DEFAULT_KEY_NONE;
  result.keys.composes = result.rows.aggregates = true;
  return result;
}

static void name_columns(const struct plan *plan, struct header *header) {
  if (!header->has_names) return;
  struct fields fields = {.dialect = header->dialect, .wanted = ALL_FIELDS};
  struct buffer names = {0};
  struct buffer row = {0};
  header_split_names(header, &fields, &row);
  ordering_compose_keys(&plan->orderings[LEFT], &names, &header->dialect, &fields);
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
  struct columns plain = {0};
  struct buffer name = {0};
  for (size_t field = 0; field < dialect->paths->names.count; field++) {
    name.size = 0;
    field_path_unescape(&name, columns_name(&dialect->paths->names, field));
    columns_add(&plain, field == 0 ? span_of_string("value") : buffer_span(&name));
  }
  for (size_t i = 0; i < plan->orderings[LEFT].key_count; i++)
    compose_value(names, dialect, columns_name(&plain, plan->orderings[LEFT].keys[i].first_field));
  aggregation_compose_names(&plan->aggregation, names, dialect, &plain);
  buffer_release(&name);
  columns_release(&plain);
}

static void release(void *state) {
  struct aggregating *const aggregating = state;
  groups_release(&aggregating->groups);
  buffer_release(&aggregating->line);
  buffer_release(&aggregating->names);
}

static void write_group(void *context, const struct plan *plan, const struct group *group, struct lane *output) {
  struct aggregating *const aggregating = context;
  struct buffer *const line = &aggregating->line;
  const struct dialect *const dialect = plan_dialect(plan, LEFT);
  line->size = 0;
  aggregation_compose(&plan->aggregation, line, dialect, group->body, group->records, group->distinct_values);
  if (dialect->paths) dialect->format->name_fields(line, dialect, buffer_span(&aggregating->names));
  emit_record(output, compose_finish(line, dialect), dialect->terminator);
}

static uint64_t consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                        struct lane *output) {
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
