/* The operator of a plain sort or merge. */
#include "op/operator.h"
#include "op/word_emit.h"

static bool is_asked_for(const struct job_spec *spec) {
  (void)spec;
  return true;
}

static struct operator_needs needs(const struct job_spec *spec) {
  (void)spec;
  return (struct operator_needs){.rows.each_written = true, .writes_footer = true, .takes_words = true};
}

static uint64_t consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                        struct results *output) {
  (void)state;
  (void)ends_group;
  return emit_rows(&context->plan->rows, rows, output->lane);
}

const struct operator_type plain_operator = {
    .is_asked_for = is_asked_for, .needs = needs, .consume = consume, .consume_words = word_emit_all};
