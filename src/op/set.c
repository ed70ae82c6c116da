/* --set: the first record of each key that the right inputs have. The engine has gathered a bit for each. */
#include "op/groups.h"
#include "op/operator.h"

static bool is_asked_for(const struct job_spec *spec) { return spec->set != SET_NONE; }

static struct operator_needs needs(const struct job_spec *spec) {
  /* To a difference, all inputs after the first are alike. */
  return (struct operator_needs){.keys.groups = true,
                                 .rows = {.one_per_group = true,
                                          .strict_order = true,
                                          .input_bits = spec->set == SET_EXCEPT ? 2 : spec->input_count,
                                          .counts_inputs = spec->set == SET_INTERSECT}};
}

static bool is_member(const struct plan *plan, const uint8_t *bits) {
  if (plan->spec->set == SET_EXCEPT) return bits[0] == 1;
  return row_input_count(&plan->rows, bits) == (plan->spec->set == SET_XOR ? 1 : plan->rows.input_bits);
}

static void write_group(void *context, const struct plan *plan, struct result *group, struct chain *output) {
  (void)context;
  if (!is_member(plan, group->record.bytes)) return;
  group->record = span_after(group->record, row_inputs_size(&plan->rows));
  chain_add(output, group);
}

static void consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                    struct chain *output) {
  groups_consume(state, context->plan, rows, ends_group, write_group, NULL, output);
}

const struct operator_type set_operator = {.summary = "keep the keys of the set",
                                           .is_asked_for = is_asked_for,
                                           .needs = needs,
                                           .state_size = sizeof(struct groups),
                                           .release = groups_release,
                                           .consume = consume};
