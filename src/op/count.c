/* --count: the first record of each group, with the number of its records. */
#include "base/report.h"
#include "op/groups.h"
#include "plan/bind_results.h"

static bool is_asked_for(const struct job_spec *spec) { return spec->counts; }

static void list_columns(const struct plan *plan, struct result_columns *columns) {
  const struct record_format *const format = plan_dialect(plan, LEFT)->format;
  const struct span name = span_of_string("count");
  if (!format->count_leads) result_columns_add_record(plan, columns);
  result_columns_add(
      columns, name,
      (struct result_column){.source = COLUMN_OF_COUNT, .field = NO_FIELD, .is_number = true, .label = name});
  if (format->count_leads) result_columns_add_record(plan, columns);
  columns->are_open = !format->assumes_header;
}

static struct operator_needs needs(const struct job_spec *spec) {
  struct operator_needs result = groups_needs(spec, true);
  result.list_columns = list_columns;
  result.added_member = "count";
  return result;
}

static void name_columns(const struct plan *plan, struct header *header) {
  (void)plan;
  if (header->has_names && header->dialect.format->name_count) header->dialect.format->name_count(header);
}

static void write_group(void *context, const struct plan *plan, struct result *group, struct chain *output) {
  (void)context;
  (void)plan;
  group->form = RESULT_COUNTED;
  chain_add(output, group);
}

static void consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                    struct chain *output) {
  groups_consume(state, context->plan, rows, ends_group, write_group, NULL, output);
}

static void warn(const struct plan *plan, const struct counters *counters) {
  if (counters->records_out > 0 && plan_has_met_added_member(plan))
    report_warning("warning: some records have a member 'count' already, and most readers keep only the added one "
                   "(--agg=count leaves the others out)");
}

const struct operator_type count_operator = {.summary = "count each group",
                                             .is_asked_for = is_asked_for,
                                             .needs = needs,
                                             .name_columns = name_columns,
                                             .state_size = sizeof(struct groups),
                                             .release = groups_release,
                                             .consume = consume,
                                             .warn = warn};
