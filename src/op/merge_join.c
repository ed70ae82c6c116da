/* The merge join. Both sides are sorted as one stream, in which a group's right records come first. They are kept,
 * and each left record is paired with them as it goes by. The codes say where a group ends, so no key is read. */
#include "format/compose.h"

#include "base/report.h"
#include "op/emit.h"
#include "op/spool.h"

#include <inttypes.h>
#include <stdlib.h>

struct join {
  const struct plan *plan;
  const struct operator_context *context;
  struct fields fields[SIDES];
  struct spool right; /* of each record: the size of its key fields in 32 bits, those, and its other fields */
  size_t *right_key_fields;
  bool has_right;
  bool has_left;
  struct buffer line;
  uint64_t written;
};

static bool writes_pairs(enum join_kind kind) { return kind != JOIN_SEMI && kind != JOIN_ANTI; }
static bool keeps_right(enum join_kind kind) { return kind == JOIN_RIGHT || kind == JOIN_FULL; }

static bool is_asked_for(const struct job_spec *spec) { return spec->join != JOIN_NONE; }

static struct operator_needs needs(const struct job_spec *spec) {
  return (struct operator_needs){
      .keys = {.default_key = DEFAULT_KEY_FIRST_FIELD, .has_two_sides = true, .groups = true, .composes = true},
      .rows = {.whole_groups = true, .strict_order = true, .cuts_records = writes_pairs(spec->join), .spools = true}};
}

/* These append a side's key fields and its other fields. If `fields` is NULL, the others are empty. */
static void compose_keys(struct buffer *out, const struct plan *plan, enum side side, struct fields *fields) {
  ordering_compose_keys(&plan->orderings[side], out, plan_dialect(plan, LEFT), fields);
}

static void compose_others(struct buffer *out, const struct plan *plan, enum side side, struct fields *fields) {
  ordering_compose_others(&plan->orderings[side], out, plan_dialect(plan, LEFT), fields,
                          plan->models[side].header.width);
}

static void init(void *state, const struct operator_context *context) {
  struct join *const join = state;
  const struct plan *const plan = context->plan;
  join->plan = plan;
  join->context = context;
  join->right = (struct spool){.folder = plan->spec->temp.folders[0], .memory = context->group_memory};
  for (size_t side = 0; side < SIDES; side++)
    join->fields[side] = (struct fields){.dialect = *plan_dialect(plan, (enum side)side), .wanted = ALL_FIELDS};
  const struct ordering *const right = &plan->orderings[RIGHT];
  join->right_key_fields = memory_resize(NULL, right->key_count, sizeof *join->right_key_fields);
  for (size_t i = 0; i < right->key_count; i++) join->right_key_fields[i] = right->keys[i].first_field;
}

static void release(void *state) {
  struct join *const join = state;
  for (size_t side = 0; side < SIDES; side++) fields_release(&join->fields[side]);
  spool_release(&join->right);
  buffer_release(&join->line);
  free(join->right_key_fields);
}

static void write_line(struct join *join, struct span line, struct lane *output) {
  emit_record(output, line, join->fields[LEFT].dialect.terminator);
  join->written++;
}

static struct span right_keys(struct span item) {
  return (struct span){item.bytes + sizeof(uint32_t), bytes_load32(item.bytes)};
}
static struct span right_others(struct span item) { return span_between(span_end(right_keys(item)), span_end(item)); }

static void take_right(struct join *join, struct span record) {
  const enum join_kind kind = join->plan->spec->join;
  join->has_right = true;
  if (!writes_pairs(kind)) return;
  if (join->fields[RIGHT].dialect.paths) {
    spool_add(&join->right, record);
    return;
  }
  struct buffer *const item = &join->line;
  item->size = 0;
  buffer_append32(item, 0);
  fields_split(&join->fields[RIGHT], record);
  if (keeps_right(kind)) compose_keys(item, join->plan, RIGHT, &join->fields[RIGHT]);
  bytes_store32(item->bytes, (uint32_t)(item->size - sizeof(uint32_t)));
  compose_others(item, join->plan, RIGHT, &join->fields[RIGHT]);
  spool_add(&join->right, buffer_span(item));
}

/* For records that name their own fields. The spool then holds whole records. */
static void write_unions(struct join *join, struct span record, struct lane *output) {
  const struct dialect *const dialect = &join->fields[LEFT].dialect;
  const struct record_union pair = {record, &join->fields[RIGHT], join->right_key_fields,
                                    join->plan->orderings[RIGHT].key_count, join->plan->spec->right_prefix};
  if (!join->has_right) write_line(join, record, output);
  spool_rewind(&join->right);
  for (struct span right; !*join->context->satisfied && spool_next(&join->right, &right);) {
    join->line.size = 0;
    fields_split(&join->fields[RIGHT], right);
    compose_empty(&join->line, dialect);
    if (dialect->format->unite(&join->line, &pair)) join->context->counters->repeated_names++;
    write_line(join, compose_finish(&join->line, dialect), output);
  }
}

static void take_left(struct join *join, struct span record, struct lane *output) {
  const struct plan *const plan = join->plan;
  const enum join_kind kind = plan->spec->join;
  join->has_left = true;
  if (!writes_pairs(kind)) {
    if (join->has_right == (kind == JOIN_SEMI)) write_line(join, record, output);
    return;
  }
  if (!join->has_right && kind != JOIN_LEFT && kind != JOIN_FULL) return;
  if (join->fields[LEFT].dialect.paths) {
    write_unions(join, record, output);
    return;
  }
  struct buffer *const line = &join->line;
  line->size = 0;
  fields_split(&join->fields[LEFT], record);
  compose_keys(line, plan, LEFT, &join->fields[LEFT]);
  compose_others(line, plan, LEFT, &join->fields[LEFT]);
  if (!join->has_right) {
    compose_others(line, plan, RIGHT, NULL);
    write_line(join, compose_finish(line, plan_dialect(plan, LEFT)), output);
    return;
  }
  const size_t left_size = line->size;
  spool_rewind(&join->right);
  for (struct span item; !*join->context->satisfied && spool_next(&join->right, &item); line->size = left_size) {
    buffer_append_quickly(line, right_others(item));
    write_line(join, compose_finish(line, plan_dialect(plan, LEFT)), output);
  }
}

static void end_group(struct join *join, struct lane *output) {
  struct buffer *const line = &join->line;
  spool_rewind(&join->right);
  for (struct span item; !join->has_left && keeps_right(join->plan->spec->join) && spool_next(&join->right, &item);) {
    if (join->fields[RIGHT].dialect.paths) {
      write_line(join, item, output);
      continue;
    }
    line->size = 0;
    buffer_append_quickly(line, right_keys(item));
    compose_others(line, join->plan, LEFT, NULL);
    buffer_append_quickly(line, right_others(item));
    write_line(join, compose_finish(line, plan_dialect(join->plan, LEFT)), output);
  }
  if (join->right.file.size > 0) join->context->counters->spooled_bytes += join->right.file.size;
  spool_clear(&join->right);
  join->has_left = join->has_right = false;
}

static uint64_t consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                        struct lane *output) {
  (void)ends_group; /* The code of the range's bound tells the same. */
  struct join *const join = state;
  const struct row_format *const format = &context->plan->rows;
  join->written = 0;
  while (merge_next(rows)) {
    enum row_tag tag;
    const struct span record = row_body(format->layout, format, &rows->row, &join->line, &tag);
    for (uint64_t copy = 0; copy < rows->row.copies; copy++) {
      if (tag == TAG_RIGHT)
        take_right(join, record);
      else
        take_left(join, record, output);
    }
    if (!merge_group_continues(rows)) end_group(join, output);
  }
  return join->written;
}

static void name_columns(const struct plan *plan, struct header *header) {
  const struct header *const right = &plan->models[RIGHT].header;
  if (!writes_pairs(plan->spec->join) || !(header->has_names || right->has_names)) return;
  struct fields fields[SIDES] = {{.dialect = header->dialect, .wanted = ALL_FIELDS},
                                 {.dialect = right->dialect, .wanted = ALL_FIELDS}};
  struct buffer rows[SIDES] = {{0}};
  header_split_names(header, &fields[LEFT], &rows[LEFT]);
  header_split_names(right, &fields[RIGHT], &rows[RIGHT]);
  const enum side named = header->has_names ? LEFT : RIGHT;
  struct buffer names = {0};
  compose_keys(&names, plan, named, &fields[named]);
  compose_others(&names, plan, LEFT, &fields[LEFT]);
  compose_others(&names, plan, RIGHT, &fields[RIGHT]);
  header_replace_names(header, compose_finish(&names, plan_dialect(plan, LEFT)));
  buffer_release(&names);
  for (size_t side = 0; side < SIDES; side++) {
    fields_release(&fields[side]);
    buffer_release(&rows[side]);
  }
}

static void warn(const struct counters *counters) {
  if (counters->repeated_names > 0)
    report_warning(
        "warning: %" PRIu64
        " joined records have a name twice, and most readers keep only the right's value (give --right-prefix)",
        (uint64_t)counters->repeated_names);
}

const struct operator_type join_operator = {.is_asked_for = is_asked_for,
                                            .needs = needs,
                                            .name_columns = name_columns,
                                            .state_size = sizeof(struct join),
                                            .init = init,
                                            .release = release,
                                            .consume = consume,
                                            .warn = warn};
