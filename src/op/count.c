/* --count: the first record of each group, with the number of its records. */
#include "op/groups.h"

struct counting {
  struct groups groups;
  struct fields fields;
};

static bool is_asked_for(const struct job_spec *spec) { return spec->counts; }
static struct operator_needs needs(const struct job_spec *spec) { return groups_needs(spec, true); }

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
}

static void write_group(void *context, const struct plan *plan, const struct group *group, struct lane *output) {
  struct fields *const fields = context;
  const size_t width = plan->models[LEFT].header.width;
  uint8_t *const at = lane_reserve(output, group->body.size + width + RECORD_COUNT_ROOM + 1);
  output->at = fields->dialect.format->write_counted(at, fields, width, group->body, group->records);
  *output->at++ = plan->rows.terminator;
}

static uint64_t consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                        struct lane *output) {
  struct counting *const counting = state;
  return groups_consume(&counting->groups, context->plan, rows, ends_group, write_group, &counting->fields, output);
}

const struct operator_type count_operator = {.is_asked_for = is_asked_for,
                                             .needs = needs,
                                             .name_columns = name_columns,
                                             .state_size = sizeof(struct counting),
                                             .init = init,
                                             .release = release,
                                             .consume = consume};
