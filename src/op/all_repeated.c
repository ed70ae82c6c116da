/* --all-repeated: every record of the groups that have more than one. */
#include "op/operator.h"

struct repeating {
  bool goes_on; /* the next row is in the group of the last */
  struct buffer scratch;
};

static bool is_asked_for(const struct job_spec *spec) { return spec->all_repeated; }

static struct operator_needs needs(const struct job_spec *spec) {
  return (struct operator_needs){.keys.groups = true,
                                 .rows = {.whole_groups = true, .strict_order = true, .marks_keys = spec->shuffles},
                                 .writes_footer = true,
                                 .is_deferred = job_spec_stores_slice(spec)};
}

static void release(void *state) { buffer_release(&((struct repeating *)state)->scratch); }

static void consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                    struct chain *output) {
  (void)ends_group; /* The code of the range's bound tells the same. */
  struct repeating *const repeating = state;
  const struct row_format *const format = &context->plan->rows;
  while (merge_next(rows)) {
    const bool went_on = repeating->goes_on;
    repeating->goes_on = row_layout_has_sequence(format->layout) && merge_wide_group_continues(rows);
    if (rows->row.copies == 1 && !went_on && !repeating->goes_on) continue;
    enum row_tag tag;
    chain_add_copies(output, emit_body(format->layout, format, &rows->row, &repeating->scratch, &tag, output->lane),
                     rows->row.copies);
  }
}

/* A group that goes on beyond the range repeats. */
static void consume_within_group(struct group_handoff *handoff, const struct key_range *range,
                                 const struct operator_context *context, struct merge *rows, struct chain *output) {
  group_handoff_pass(handoff, range, group_handoff_take(handoff, range));
  chain_add_rows(output, &context->plan->rows, rows);
}

const struct operator_type all_repeated_operator = {.summary = "keep the groups that repeat",
                                                    .is_asked_for = is_asked_for,
                                                    .needs = needs,
                                                    .state_size = sizeof(struct repeating),
                                                    .release = release,
                                                    .consume = consume,
                                                    .consume_within_group = consume_within_group};
