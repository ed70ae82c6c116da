/* One record for each group. The codes say where a group ends, so no key is read. After a sort the engine has folded
 * each group into one row already; after a merge, and where distinct values are counted, it takes several. */
#include "agg/aggregate.h"
#include "format/compose.h"
#include "op/operator.h"
#include "plan/row_layout.h"

#include <stdlib.h>

/* The width of the counts of uniq -c, and the least count that fills it. */
enum { COUNT_WIDTH = 7, LEAST_WIDE_COUNT = 1000000 };

struct group {
  bool is_open;
  bool goes_on; /* the next row has the same keys */
  enum row_tag last_tag;
  uint64_t records;
  struct buffer body;
  uint64_t *distinct;
  struct buffer line;
  struct buffer restored;
  struct fields fields;
  uint64_t written;
};

static struct group *create_group(const struct task *task) {
  struct group *const group = memory_allocate_private(sizeof *group);
  group->distinct = memory_allocate_private((task->aggregate_count + 1) * sizeof *group->distinct);
  group->fields = (struct fields){.dialect = *task_format(task, LEFT), .wanted = ALL_FIELDS};
  return group;
}

void group_destroy(void *state) {
  struct group *const group = state;
  buffer_release(&group->body);
  buffer_release(&group->line);
  buffer_release(&group->restored);
  fields_release(&group->fields);
  free(group->distinct);
  free(group);
}

/* A short record is filled up, so that the count is in its column. The record keeps its own line end. */
static void append_count_cell(struct buffer *line, const struct task *task, struct fields *fields, struct span record,
                              struct span count) {
  fields_split(fields, record);
  buffer_append(line, fields->record);
  for (size_t cells = size_min(fields->count, task->inputs.models[LEFT].header.width);
       cells <= task->inputs.models[LEFT].header.width; cells++)
    buffer_append_byte(line, record_joiner(&fields->dialect));
  buffer_append(line, count);
  buffer_append(line, span_after(record, fields->record.size));
}

static struct span with_count(struct group *group, const struct task *task, struct span record, uint64_t count) {
  struct buffer *const line = &group->line;
  line->size = 0;
  if (group->fields.dialect.csv) {
    struct buffer *const digits = &group->restored; /* CSV rows never need restoring */
    digits->size = 0;
    (void)buffer_append_number(digits, count);
    append_count_cell(line, task, &group->fields, record, buffer_span(digits));
  } else {
    (void)buffer_append_number(line, count);
    buffer_append_byte(line, ' ');
    buffer_append_quickly(line, record);
  }
  return buffer_span(line);
}

/* The count is filled up with blanks, and followed by one. */
static void write_narrow_count(struct lane *output, uint32_t count, size_t line_size) {
  uint8_t *const at = lane_reserve(output, COUNT_WIDTH + 1 + line_size);
  memset(at, ' ', COUNT_WIDTH + 1);
  for (size_t place = COUNT_WIDTH; count > 0; count /= 10) at[--place] = (uint8_t)('0' + count % 10);
  output->at += COUNT_WIDTH + 1;
}

static void write_group(struct group *group, const struct task *task, struct span body, uint64_t records,
                        struct lane *output) {
  const enum group_filter filter = task->spec->group_filter;
  if (filter != GROUPS_ALL && (records > 1) != (filter == GROUPS_REPEATED)) return;
  if (task->aggregate_count > 0) {
    group->line.size = 0;
    aggregate_compose(&group->line, task, body, records, group->distinct);
    body = compose_finish(&group->line, task);
  } else if (task->spec->counts && !group->fields.dialect.csv && records < LEAST_WIDE_COUNT) {
    write_narrow_count(output, (uint32_t)records, body.size + 1);
  } else if (task->spec->counts) {
    body = with_count(group, task, body, records);
  }
  lane_write_record(output, body, group->fields.dialect.terminator);
  group->written++;
}

static void close_group(struct group *group, const struct task *task, struct lane *output) {
  if (group->is_open) write_group(group, task, buffer_span(&group->body), group->records, output);
  group->is_open = false;
}

static void open_group(struct group *group, const struct task *task, struct span body, uint64_t records,
                       struct lane *output) {
  close_group(group, task, output);
  group->is_open = true;
  group->records = records;
  group->body.size = 0;
  buffer_append_quickly(&group->body, body);
}

static void take_distinct_row(struct group *group, const struct task *task, const struct row *row, struct span body,
                              struct lane *output) {
  const size_t part = aggregate_part_of((struct span){row->bytes, row->size});
  if (part > 0) {
    group->distinct[part - 1]++;
    return;
  }
  open_group(group, task, body, row->copies, output);
  memset(group->distinct, 0, task->aggregate_count * sizeof *group->distinct);
}

/* A late record has keys other than its row's, so it neither continues a group nor is continued by one in order. */
static ALWAYS_INLINE void take_merged_record(struct group *group, const struct task *task, struct span body,
                                             enum row_tag tag, uint64_t copies, struct lane *output) {
  if (group->goes_on && (tag == TAG_LATE_AGAIN || (tag == TAG_IN_ORDER && group->last_tag == TAG_IN_ORDER))) {
    group->records += copies;
    if (task->aggregate_count > 0) aggregate_combine(task, &group->body, 0, body);
  } else {
    open_group(group, task, body, copies, output);
  }
  group->last_tag = tag;
}

static void take_merged_row(struct group *group, const struct task *task, const struct merge *rows, struct span body,
                            enum row_tag tag, struct lane *output) {
  if (LIKELY(tag != TAG_LATE))
    take_merged_record(group, task, body, tag, rows->row.copies, output);
  else
    for (; body.size > 0; group->goes_on = true) {
      const struct span record = late_list_take(&body, &tag);
      take_merged_record(group, task, record, tag, 1, output);
    }
  group->goes_on = merge_group_continues(rows);
}

void consume_groups(void *context, const struct key_range *range, struct merge *rows, struct lane *output) {
  struct consumption *const consumption = context;
  const struct task *const task = consumption->task;
  struct group *group = group_handoff_take(&consumption->group_handoff, range);
  if (!group) group = create_group(task);
  while (merge_next(rows)) {
    enum row_tag tag;
    const struct span body = row_record(task, &rows->row, &group->restored, &tag);
    if (task->counts_distinct)
      take_distinct_row(group, task, &rows->row, body, output);
    else if (task->merges)
      take_merged_row(group, task, rows, body, tag, output);
    else
      write_group(group, task, body, rows->row.copies, output);
  }
  if (!range->ends_within_group) close_group(group, task, output);
  task->stats->records_out += group->written;
  group->written = 0;
  if (range->ends_within_group)
    group_handoff_pass(&consumption->group_handoff, range, group);
  else
    group_destroy(group);
}

void group_rename_columns(const struct task *task, struct header *header) {
  const bool counts_in_column = task->spec->counts && header->dialect.csv;
  if (!header->has_names || (task->aggregate_count == 0 && !counts_in_column)) return;
  struct fields fields = {.dialect = header->dialect, .wanted = ALL_FIELDS};
  struct buffer names = {0};
  if (counts_in_column) {
    append_count_cell(&names, task, &fields, header_names_row(header), span_of_string("count"));
    header_replace_names(header, buffer_span(&names));
  } else {
    fields_split(&fields, header_names_row(header));
    aggregate_compose_names(&names, task, &fields);
    header_replace_names(header, compose_finish(&names, task));
  }
  buffer_release(&names);
  fields_release(&fields);
}
