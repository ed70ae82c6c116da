/* --per-group: the first records of each group. Every merge drops the others, so this one has only to hand on how many
 * a group has had, where it goes on in the next key range. */
#include "op/operator.h"

static bool is_asked_for(const struct job_spec *spec) { return spec->per_group > 0; }

static struct operator_needs needs(const struct job_spec *spec) {
  return (struct operator_needs){.rows = {.whole_groups = true, .each_written = true, .per_group = spec->per_group},
                                 .writes_footer = true};
}

static void consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                    struct chain *output) {
  (void)ends_group;
  uint64_t *const group_count = state;
  rows->group_count = *group_count;
  chain_add_rows(output, &context->plan->rows, rows);
  *group_count = rows->group_count;
}

const struct operator_type per_group_operator = {.summary = "keep the first of each group",
                                                 .is_asked_for = is_asked_for,
                                                 .needs = needs,
                                                 .state_size = sizeof(uint64_t),
                                                 .consume = consume};
