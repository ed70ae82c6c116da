/* --diff. Both inputs are sorted as one stream, by their keys and then by their whole contents. So equal records meet
 * in a group, where they cancel out. What is left of each input is kept until the keys change, and then paired off. */
#include "op/emit.h"
#include "op/operator.h"

#include "base/report.h"
#include "io/spool.h"
#include "plan/bind_results.h"

/* The left input is the old one. */
static const uint8_t lone_marks[SIDES] = {[LEFT] = '-', [RIGHT] = '+'};
static const uint8_t paired_marks[SIDES] = {[LEFT] = '<', [RIGHT] = '>'};

struct difference {
  uint64_t counts[SIDES]; /* of the records with the content at hand */
  struct buffer firsts[SIDES];
  struct spool unmatched[SIDES]; /* with the keys at hand */
  bool has_unmatched;
  struct buffer scratch;
};

static bool is_asked_for(const struct job_spec *spec) { return spec->diffs; }

static void list_columns(const struct plan *plan, struct result_columns *columns) {
  const struct span name = span_of_string(RESULT_MARK_NAME);
  result_columns_add(columns, name, (struct result_column){.source = COLUMN_OF_MARK, .field = NO_FIELD, .label = name});
  result_columns_add_record(plan, columns);
}

static struct operator_needs needs(const struct job_spec *spec) {
  return (struct operator_needs){
      .keys = {.has_two_sides = true, .groups = true},
      .rows = {.whole_groups = true, .spools = SIDES, .last_key = LAST_KEY_CONTENT, .marks_keys = spec->keys.count > 0},
      .list_columns = list_columns,
      .adds_columns = true,
      .added_member = RESULT_MARK_NAME};
}

static void name_columns(const struct plan *plan, struct header *header) {
  (void)plan;
  const struct record_format *const format = header->dialect.format;
  if (header->has_names && format->name_mark) format->name_mark(header, span_of_string(RESULT_MARK_NAME));
}

static void init(void *state, const struct operator_context *context) {
  struct difference *const difference = state;
  for (enum side side = LEFT; side < SIDES; side++)
    difference->unmatched[side] =
        (struct spool){.file.folder = context->plan->spec->temp.folders[0], .memory = context->group_memory};
}

static void release(void *state) {
  struct difference *const difference = state;
  for (enum side side = LEFT; side < SIDES; side++) {
    buffer_release(&difference->firsts[side]);
    spool_release(&difference->unmatched[side]);
  }
  buffer_release(&difference->scratch);
}

static void write_marked(struct chain *output, enum side side, uint8_t mark, struct span record) {
  lane_await_room(output->lane, record.size);
  chain_add(output, &(struct result){RESULT_MARKED, record, .side = side, .mark = mark});
}

/* Without keys there is nothing to pair records by, so they need not be kept. */
static void end_content(struct difference *self, const struct plan *plan, struct chain *output) {
  const enum side side = self->counts[LEFT] > self->counts[RIGHT] ? LEFT : RIGHT;
  const struct span record = buffer_span(&self->firsts[side]);
  for (uint64_t i = self->counts[side == LEFT ? RIGHT : LEFT]; i < self->counts[side] && !chain_is_full(output); i++) {
    if (plan->rows.has_mark)
      spool_add(&self->unmatched[side], record);
    else
      write_marked(output, side, lone_marks[side], record);
    self->has_unmatched = plan->rows.has_mark;
  }
  self->counts[LEFT] = self->counts[RIGHT] = 0;
}

static void end_keys(struct difference *self, const struct operator_context *context, struct chain *output) {
  for (enum side side = LEFT; side < SIDES; side++) spool_rewind(&self->unmatched[side]);
  for (bool has[SIDES] = {true, true}; (has[LEFT] || has[RIGHT]) && !chain_is_full(output);) {
    struct span records[SIDES];
    for (enum side side = LEFT; side < SIDES; side++)
      has[side] = has[side] && spool_next(&self->unmatched[side], &records[side]);
    for (enum side side = LEFT; side < SIDES; side++)
      if (has[side])
        write_marked(output, side, (has[LEFT] && has[RIGHT] ? paired_marks : lone_marks)[side], records[side]);
  }
  for (enum side side = LEFT; side < SIDES; side++) {
    if (self->unmatched[side].file.size > 0) context->counters->spooled_bytes += self->unmatched[side].file.size;
    spool_clear(&self->unmatched[side]);
  }
  self->has_unmatched = false;
}

static void consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                    struct chain *output) {
  (void)ends_group; /* The code of the range's bound tells the same. */
  struct difference *const self = state;
  const struct row_format *const format = &context->plan->rows;
  while (merge_next(rows)) {
    enum row_tag tag;
    const struct span record = emit_body(format->layout, format, &rows->row, &self->scratch, &tag, output->lane);
    const enum side side = tag == TAG_RIGHT ? RIGHT : LEFT;
    if (self->counts[side] == 0) buffer_assign(&self->firsts[side], record);
    self->counts[side] += rows->row.copies;
    if (merge_group_continues(rows)) continue;
    end_content(self, context->plan, output);
    if (self->has_unmatched && !merge_wide_group_continues(rows)) end_keys(self, context, output);
  }
}

static void warn(const struct plan *plan, const struct counters *counters) {
  if (counters->records_out > 0 && plan_has_met_added_member(plan))
    report_warning("warning: some records have a member '" RESULT_MARK_NAME
                   "' already, and most readers keep that one and not the mark (choose members with --fields)");
}

const struct operator_type diff_operator = {.summary = "keep the differences",
                                            .is_asked_for = is_asked_for,
                                            .needs = needs,
                                            .name_columns = name_columns,
                                            .state_size = sizeof(struct difference),
                                            .init = init,
                                            .release = release,
                                            .consume = consume,
                                            .warn = warn};
