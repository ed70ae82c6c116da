/* -u, --repeated and --singletons: the first record of each group. */
#include "op/chain.h"
#include "op/groups.h"

static bool is_asked_for(const struct job_spec *spec) { return spec->unique || spec->group_filter != GROUPS_ALL; }
static struct operator_needs needs(const struct job_spec *spec) {
  struct operator_needs wanted = groups_needs(spec, false);
  wanted.takes_words = spec->group_filter == GROUPS_ALL;
  return wanted;
}

static void write_group(void *context, const struct plan *plan, struct result *group, struct chain *output) {
  (void)context;
  (void)plan;
  chain_add(output, group);
}

static void consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                    struct chain *output) {
  const struct plan *const plan = context->plan;
  if (plan->merges || plan->spec->group_filter != GROUPS_ALL || plan->spec->input_order)
    groups_consume(state, plan, rows, ends_group, write_group, NULL, output);
  else
    chain_add_rows(output, &plan->rows, rows);
}

const struct operator_type unique_operator = {.summary = "keep one record of each chosen group",
                                              .is_asked_for = is_asked_for,
                                              .needs = needs,
                                              .state_size = sizeof(struct groups),
                                              .release = groups_release,
                                              .consume = consume};
