/* The merge join. Both sides are sorted as one stream, in which a group's right records come first. They are kept,
 * and each left record is paired with them as it goes by. The codes say where a group ends, so no key is read. */
#include "format/compose.h"
#include "op/operator.h"
#include "op/spool.h"
#include "plan/row_layout.h"

#include <stdlib.h>

struct join {
  const struct task *task;
  const atomic_bool *satisfied;
  struct fields fields[SIDES];
  struct spool right; /* of each record: the size of its key fields in 32 bits, those, and its other fields */
  bool has_right;
  bool has_left;
  struct buffer line;
  uint64_t written;
};

static bool writes_pairs(enum join_kind kind) { return kind != JOIN_SEMI && kind != JOIN_ANTI; }
static bool keeps_right(enum join_kind kind) { return kind == JOIN_RIGHT || kind == JOIN_FULL; }

static struct join *create_join(const struct consumption *consumption) {
  const struct task *const task = consumption->task;
  struct join *const join = memory_allocate_private(sizeof *join);
  join->task = task;
  join->satisfied = consumption->satisfied;
  join->right = (struct spool){.folder = task->spec->temp.folders[0], .memory = consumption->group_memory};
  for (size_t side = 0; side < SIDES; side++)
    join->fields[side] = (struct fields){.dialect = *task_format(task, (enum side)side), .wanted = ALL_FIELDS};
  return join;
}

void join_destroy(void *state) {
  struct join *const join = state;
  for (size_t side = 0; side < SIDES; side++) fields_release(&join->fields[side]);
  spool_release(&join->right);
  buffer_release(&join->line);
  free(join);
}

static void write_line(struct join *join, struct span line, struct lane *output) {
  lane_write_record(output, line, join->fields[LEFT].dialect.terminator);
  join->written++;
}

static struct span right_keys(struct span item) {
  return (struct span){item.bytes + sizeof(uint32_t), bytes_load32(item.bytes)};
}
static struct span right_others(struct span item) { return span_between(span_end(right_keys(item)), span_end(item)); }

static void take_right(struct join *join, struct span record) {
  const enum join_kind kind = join->task->spec->join;
  join->has_right = true;
  if (!writes_pairs(kind)) return;
  struct buffer *const item = &join->line;
  item->size = 0;
  buffer_append32(item, 0);
  fields_split(&join->fields[RIGHT], record);
  if (keeps_right(kind)) compose_keys(item, join->task, RIGHT, &join->fields[RIGHT]);
  bytes_store32(item->bytes, (uint32_t)(item->size - sizeof(uint32_t)));
  compose_others(item, join->task, RIGHT, &join->fields[RIGHT]);
  spool_add(&join->right, buffer_span(item));
}

static void take_left(struct join *join, struct span record, struct lane *output) {
  const struct task *const task = join->task;
  const enum join_kind kind = task->spec->join;
  join->has_left = true;
  if (!writes_pairs(kind)) {
    if (join->has_right == (kind == JOIN_SEMI)) write_line(join, record, output);
    return;
  }
  if (!join->has_right && kind != JOIN_LEFT && kind != JOIN_FULL) return;
  struct buffer *const line = &join->line;
  line->size = 0;
  fields_split(&join->fields[LEFT], record);
  compose_keys(line, task, LEFT, &join->fields[LEFT]);
  compose_others(line, task, LEFT, &join->fields[LEFT]);
  if (!join->has_right) {
    compose_others(line, task, RIGHT, NULL);
    write_line(join, compose_finish(line, task), output);
    return;
  }
  const size_t left_size = line->size;
  spool_rewind(&join->right);
  for (struct span item; !*join->satisfied && spool_next(&join->right, &item); line->size = left_size) {
    buffer_append_quickly(line, right_others(item));
    write_line(join, compose_finish(line, task), output);
  }
}

static void end_group(struct join *join, struct lane *output) {
  struct buffer *const line = &join->line;
  spool_rewind(&join->right);
  for (struct span item;
       !join->has_left && keeps_right(join->task->spec->join) && spool_next(&join->right, &item);) {
    line->size = 0;
    buffer_append_quickly(line, right_keys(item));
    compose_others(line, join->task, LEFT, NULL);
    buffer_append_quickly(line, right_others(item));
    write_line(join, compose_finish(line, join->task), output);
  }
  if (join->right.file.size > 0) join->task->stats->spooled_bytes += join->right.file.size;
  spool_clear(&join->right);
  join->has_left = join->has_right = false;
}

void consume_joining(void *context, const struct key_range *range, struct merge *rows, struct lane *output) {
  struct consumption *const consumption = context;
  struct join *join = group_handoff_take(&consumption->group_handoff, range);
  if (!join) join = create_join(consumption);
  while (merge_next(rows)) {
    const struct span body = row_body(join->task->layout, &rows->row);
    for (uint64_t copy = 0; copy < rows->row.copies; copy++) {
      if (body.bytes[0] == TAG_RIGHT)
        take_right(join, span_after(body, 1));
      else
        take_left(join, span_after(body, 1), output);
    }
    if (!merge_group_continues(rows)) end_group(join, output);
  }
  join->task->stats->records_out += join->written;
  join->written = 0;
  if (range->ends_within_group)
    group_handoff_pass(&consumption->group_handoff, range, join);
  else
    join_destroy(join);
}

void join_rename_columns(const struct task *task, struct header *header) {
  const struct header *const right = &task->inputs.models[RIGHT].header;
  if (!writes_pairs(task->spec->join) || !(header->has_names || right->has_names)) return;
  struct fields fields[SIDES] = {{.dialect = header->dialect, .wanted = ALL_FIELDS},
                                 {.dialect = right->dialect, .wanted = ALL_FIELDS}};
  fields_split(&fields[LEFT], header_names_row(header));
  fields_split(&fields[RIGHT], header_names_row(right));
  const enum side named = header->has_names ? LEFT : RIGHT;
  struct buffer names = {0};
  compose_keys(&names, task, named, &fields[named]);
  compose_others(&names, task, LEFT, &fields[LEFT]);
  compose_others(&names, task, RIGHT, &fields[RIGHT]);
  header_replace_names(header, compose_finish(&names, task));
  buffer_release(&names);
  for (size_t side = 0; side < SIDES; side++) fields_release(&fields[side]);
}
