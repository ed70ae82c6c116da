/* --count: the first record of each group, with the number of its records. */
#include "base/report.h"
#include "op/groups.h"
#include "plan/bind_results.h"

struct counting {
  struct groups groups;
  struct fields fields;
  struct buffer line;
};

static bool is_asked_for(const struct job_spec *spec) { return spec->counts; }
/* The count comes first in plain text, and last in a table. */
static void list_columns(const struct plan *plan, struct result_columns *columns) {
  const struct record_format *const format = plan_dialect(plan, LEFT)->format;
  const struct span name = span_of_string("count");
  if (format->has_cells) result_columns_add_record(columns, plan);
  result_columns_add(
      columns, name,
      (struct result_column){.anchor = COLUMN_IS_COUNT, .field = NO_FIELD, .is_number = true, .label = name});
  if (!format->has_cells) result_columns_add_record(columns, plan);
  columns->are_open = !format->has_cells || format->has_paths;
}

static struct operator_needs needs(const struct job_spec *spec) {
  struct operator_needs result = groups_needs(spec, true);
  result.list_columns = list_columns;
  return result;
}

static void name_columns(const struct plan *plan, struct header *header) {
  (void)plan;
  if (header->has_names && header->dialect.format->name_count) header->dialect.format->name_count(header);
}

static void init(void *state, const struct operator_context *context) {
  struct counting *const counting = state;
  counting->fields = (struct fields){.dialect = *plan_dialect(context->plan, LEFT), .wanted = ALL_FIELDS};
}

static void release(void *state) {
  struct counting *const counting = state;
  groups_release(&counting->groups);
  fields_release(&counting->fields);
  buffer_release(&counting->line);
}

static uint8_t *write_counted(struct counting *counting, uint8_t *at, size_t width, const struct group *group) {
  return counting->fields.dialect.format->write_counted(at, &counting->fields, width, group->body, group->records);
}

static bool write_group(void *context, const struct plan *plan, const struct group *group, struct results *output) {
  struct counting *const counting = context;
  const size_t width = plan->models[LEFT].header.width;
  const size_t room = group->body.size + width + RECORD_COUNT_ROOM + 1;
  if (output->rows) {
    uint8_t *const line = buffer_reserve(&counting->line, room);
    results_add(output, (struct result){span_between(line, write_counted(counting, line, width, group)), group->body,
                                        group->records, group->sequence});
    return true;
  }
  struct lane *const lane = output->lane;
  lane->at = write_counted(counting, lane_reserve(lane, room), width, group);
  *lane->at++ = output->terminator;
  return true;
}

static uint64_t consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                        struct results *output) {
  struct counting *const counting = state;
  return groups_consume(&counting->groups, context->plan, rows, ends_group, write_group, counting, output);
}

static void warn(const struct plan *plan, const struct counters *counters) {
  if (plan->count_field > 0 && counters->records_out > 0 &&
      field_paths_is_found(plan->models[LEFT].paths, plan->count_field))
    report_warning("warning: some records have a member 'count' already, and most readers keep only the added one "
                   "(--agg=count leaves the others out)");
}

const struct operator_type count_operator = {.is_asked_for = is_asked_for,
                                             .needs = needs,
                                             .name_columns = name_columns,
                                             .state_size = sizeof(struct counting),
                                             .init = init,
                                             .release = release,
                                             .consume = consume,
                                             .warn = warn};
