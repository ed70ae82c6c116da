#include "op/groups.h"
#include <stdlib.h>

struct operator_needs groups_needs(const struct job_spec *spec, bool measure) {
  const bool filters = spec->group_filter != GROUPS_ALL;
  return (struct operator_needs){.keys.groups = true,
                                 .rows = {.one_per_group = true, .each_written = !filters},
                                 .adds_columns = measure,
                                 .writes_footer = !measure,
                                 .is_deferred = (measure || filters) && job_spec_stores_slice(spec)};
}

void groups_release(void *state) {
  struct groups *const groups = state;
  buffer_release(&groups->body);
  buffer_release(&groups->scratch);
  for (size_t i = 0; i < groups->progress_count; i++) buffer_release(&groups->progress[i].kept);
  free(groups->progress);
}

/* One call of groups_consume. */
struct gathering {
  struct groups *groups;
  const struct plan *plan;
  group_writer *write;
  void *context;
  struct chain *output;
};

static ALWAYS_INLINE void write_group(struct gathering *self, struct span body, uint64_t records) {
  const enum group_filter filter = self->plan->spec->group_filter;
  if (filter != GROUPS_ALL && (records > 1) != (filter == GROUPS_REPEATED)) return;
  self->write(self->context, self->plan,
              &(struct result){.record = body, .count = records, .sequence = self->groups->sequence}, self->output);
}

static void close_group(struct gathering *self) {
  struct groups *const groups = self->groups;
  if (groups->is_open) write_group(self, buffer_span(&groups->body), groups->records);
  groups->is_open = false;
}

static void open_group(struct gathering *self, struct span body, uint64_t records) {
  struct groups *const groups = self->groups;
  close_group(self);
  groups->is_open = true;
  groups->records = records;
  groups->body.size = 0;
  buffer_append_quickly(&groups->body, body);
}

static void take_part(struct gathering *self, const struct row *row, struct span body) {
  struct groups *const groups = self->groups;
  const struct aggregation *const aggregation = &self->plan->aggregation;
  const size_t part = *row_part(row);
  if (part > 0) {
    INVARIANT(groups->is_open && part <= aggregation->part_count);
    aggregation_take_value(aggregation, groups->progress, buffer_span(&groups->body),
                           &(struct ordered_value){part, row_part(row) + 1, body, row->copies});
    /* One thread at a time holds a long result. */
    if (row_exceeds(&self->plan->rows,
                    groups->progress[aggregation_owner(aggregation, part) - aggregation->aggregates].kept.size) &&
        !groups->is_long) {
      lane_await_room(self->output->lane, SIZE_MAX);
      groups->is_long = true;
    }
    return;
  }
  open_group(self, body, row->copies);
  groups->sequence = row_sequence(row);
  if (!groups->progress) groups->progress = memory_allocate_zeroed(aggregation->count, sizeof *groups->progress);
  groups->progress_count = aggregation->count;
  for (size_t i = 0; groups->is_long && i < aggregation->count; i++) buffer_release(&groups->progress[i].kept);
  groups->is_long = false;
  for (struct ordered_values *values = groups->progress; values < groups->progress + aggregation->count; values++) {
    *values = (struct ordered_values){.kept = values->kept};
    values->kept.size = 0;
  }
}

/* A record that came out of order has keys other than its row's. So it neither continues a group nor is continued by a
 * record in order. */
static ALWAYS_INLINE void take_merged_record(struct gathering *self, struct span body, enum row_tag tag,
                                             uint64_t copies) {
  struct groups *const groups = self->groups;
  const bool both_in_order = tag == TAG_IN_ORDER && groups->last_tag == TAG_IN_ORDER;
  if (groups->goes_on && (both_in_order || tag == TAG_OUT_OF_ORDER_AGAIN)) {
    groups->records += copies;
    row_add_inputs(&self->plan->rows, groups->body.bytes, body);
    if (self->plan->rows.aggregation) aggregation_combine(self->plan->rows.aggregation, &groups->body, 0, body);
  } else {
    open_group(self, body, copies);
  }
  groups->last_tag = tag;
}

static void take_merged_row(struct gathering *self, const struct merge *rows, struct span body, enum row_tag tag) {
  if (LIKELY(tag != TAG_OUT_OF_ORDER)) {
    take_merged_record(self, body, tag, rows->row.copies);
    if (!self->groups->goes_on) self->groups->sequence = row_sequence(&rows->row);
  } else {
    while (body.size > 0) {
      const struct span record =
          emit_listed(&self->plan->rows, &body, &self->groups->scratch, &tag, self->output->lane);
      take_merged_record(self, record, tag, 1);
      self->groups->goes_on = true;
    }
  }
  self->groups->goes_on = merge_group_continues(rows);
}

void groups_consume(struct groups *groups, const struct plan *plan, struct merge *rows, bool ends_group,
                    group_writer *write, void *context, struct chain *output) {
  struct gathering self = {groups, plan, write, context, output};
  while (merge_next(rows)) {
    enum row_tag tag;
    const struct span body =
        emit_body(plan->rows.layout, &plan->rows, &rows->row, &groups->scratch, &tag, output->lane);
    if (plan->rows.has_parts) {
      take_part(&self, &rows->row, body);
    } else if (!plan->row_order.combines_groups) {
      take_merged_row(&self, rows, body, tag);
    } else {
      if (plan->spec->input_order) groups->sequence = row_sequence(&rows->row);
      write_group(&self, body, rows->row.copies);
    }
  }
  if (ends_group) close_group(&self);
}
