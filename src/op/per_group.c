/* --per-group: the first records of each group. Every merge drops the others, so this one has only to hand on how many
 * a group has had, where it goes on in the next key range. */
#include "op/operator.h"

static bool is_asked_for(const struct job_spec *spec) { return spec->per_group > 0; }

static struct operator_needs needs(const struct job_spec *spec) {
  return (struct operator_needs){.rows = {.whole_groups = true, .each_written = true, .per_group = spec->per_group},
                                 .writes_footer = true};
}

static uint64_t consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                        struct results *output) {
  (void)ends_group;
  uint64_t *const group_count = state;
  const struct row_format *const format = &context->plan->rows;
  uint64_t written = 0;
  struct buffer scratch = {0};
  for (rows->group_count = *group_count; merge_next(rows); written += rows->row.copies) {
    enum row_tag tag;
    const struct span record = emit_body(format->layout, format, &rows->row, &scratch, &tag, output->lane);
    emit_record(output->lane, record, output->terminator);
    if (rows->row.copies > 1) emit_copies(output->lane, record, output->terminator, rows->row.copies - 1);
  }
  buffer_release(&scratch);
  *group_count = rows->group_count;
  return written;
}

const struct operator_type per_group_operator = {
    .is_asked_for = is_asked_for, .needs = needs, .state_size = sizeof(uint64_t), .consume = consume};
