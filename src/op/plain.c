/* The operator of a plain sort or merge. */
#include "op/operator.h"

static struct operator_needs needs(const struct job_spec *spec) {
  (void)spec;
  return (struct operator_needs){.rows.each_written = true, .writes_footer = true, .takes_words = true};
}

static void consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                    struct chain *output) {
  (void)state;
  (void)ends_group;
  chain_add_rows(output, &context->plan->rows, rows);
}

const struct operator_type plain_operator = {.needs = needs, .consume = consume};
