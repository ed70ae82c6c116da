/* The merge join. Both sides are sorted as one stream, in which a group's right records come first. They are kept,
 * and each left record is paired with them as it goes by. The codes say where a group ends, so no key is read. */
#include "format/compose.h"

#include "base/report.h"
#include "io/spool.h"
#include "op/emit.h"
#include "op/join_columns.h"
#include "op/operator.h"

#include <inttypes.h>
#include <stdlib.h>

struct join {
  const struct plan *plan;
  const struct operator_context *context;
  struct fields fields[SIDES];
  struct spool right; /* of each record: the size of its key fields in 32 bits, those, and its other fields */
  size_t *right_key_fields;
  struct record_union pair;
  uint64_t right_count;
  bool has_left;
  struct buffer record; /* a long one */
  struct buffer item;
  struct buffer line;
  uint64_t written;
};

static bool keeps_right(enum join_kind kind) { return kind == JOIN_RIGHT || kind == JOIN_FULL; }

static bool is_asked_for(const struct job_spec *spec) { return spec->join != JOIN_NONE; }

static struct operator_needs needs(const struct job_spec *spec) {
  return (struct operator_needs){
      .list_columns = join_columns_list,
      .keys = {.default_key = DEFAULT_KEY_FIRST_FIELD, .has_two_sides = true, .groups = true, .composes = true},
      .rows = {
          .whole_groups = true, .strict_order = true, .cuts_records = join_writes_pairs(spec->join), .spools = true}};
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
  join->pair = (struct record_union){.right = &join->fields[RIGHT],
                                     .key_fields = join->right_key_fields,
                                     .key_count = right->key_count,
                                     .prefix = plan->spec->right_prefix};
}

static void release(void *state) {
  struct join *const join = state;
  for (size_t side = 0; side < SIDES; side++) fields_release(&join->fields[side]);
  spool_release(&join->right);
  buffer_release(&join->record);
  buffer_release(&join->item);
  buffer_release(&join->line);
  free(join->right_key_fields);
  text_set_release(&join->pair.left_names);
  buffer_release(&join->pair.left_values);
  buffer_release(&join->pair.scratch);
}

static void write_line(struct join *join, struct span line, struct results *output) {
  results_add_record(output, line);
  join->written++;
}

static struct span right_keys(struct span item) {
  return (struct span){item.bytes + sizeof(uint32_t), bytes_load32(item.bytes)};
}
static struct span right_others(struct span item) { return span_between(span_end(right_keys(item)), span_end(item)); }

/* A key that --null names is empty too. */
static bool has_empty_key(struct join *join, enum side side, struct span record) {
  const struct ordering *const ordering = &join->plan->orderings[side];
  fields_split(&join->fields[side], record);
  for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++) {
    const struct span text = key_text(key, &join->fields[side]);
    const bool is_string = fields_kind(&join->fields[side], key->first_field) == VALUE_STRING && !key->type;
    if (((key->type ? span_trim(text) : text).size == 0 && !is_string) ||
        null_texts_match(&ordering->environment.nulls, text))
      return true;
  }
  return false;
}

static bool stays_apart(struct join *join, enum side side, struct span record) {
  return join->plan->spec->empty_keys == EMPTY_KEYS_APART && has_empty_key(join, side, record);
}

/* What the spool holds of a right record. */
static struct span make_item(struct join *join, struct span record) {
  if (join->fields[RIGHT].dialect.paths) return record;
  struct buffer *const item = &join->item;
  item->size = 0;
  buffer_append32(item, 0);
  fields_split(&join->fields[RIGHT], record);
  if (keeps_right(join->plan->spec->join)) compose_keys(item, join->plan, RIGHT, &join->fields[RIGHT]);
  bytes_store32(item->bytes, (uint32_t)(item->size - sizeof(uint32_t)));
  compose_others(item, join->plan, RIGHT, &join->fields[RIGHT]);
  return buffer_span(item);
}

static void write_right_alone(struct join *join, struct span item, struct results *output) {
  if (join->fields[RIGHT].dialect.paths) {
    write_line(join, item, output);
    return;
  }
  struct buffer *const line = &join->line;
  line->size = 0;
  buffer_append_quickly(line, right_keys(item));
  compose_others(line, join->plan, LEFT, NULL);
  buffer_append_quickly(line, right_others(item));
  write_line(join, compose_finish(line, plan_dialect(join->plan, LEFT)), output);
}

static void take_right(struct join *join, struct span record, struct results *output) {
  const enum join_kind kind = join->plan->spec->join;
  if (stays_apart(join, RIGHT, record)) {
    if (keeps_right(kind)) write_right_alone(join, make_item(join, record), output);
    return;
  }
  join->right_count++;
  if (join_writes_pairs(kind)) spool_add(&join->right, make_item(join, record));
}

static struct span require_unitable(const struct dialect *dialect, struct span record) {
  if (!dialect->format->can_unite(record))
    report_failure("a join adds members to objects, and '%s' is none" REJECTS_ADVICE, report_excerpt(record).text);
  return record;
}

/* For records that name their own fields. The spool then holds whole records. */
static void write_unions(struct join *join, struct span record, struct results *output) {
  const struct dialect *const dialect = &join->fields[LEFT].dialect;
  join->pair.left = require_unitable(dialect, record);

  spool_rewind(&join->right);
  for (struct span right; !*join->context->satisfied && spool_next(&join->right, &right);) {
    join->line.size = 0;
    fields_split(&join->fields[RIGHT], require_unitable(dialect, right));
    compose_empty(&join->line, dialect);
    if (dialect->format->unite(&join->line, &join->pair)) join->context->counters->repeated_names++;
    write_line(join, compose_finish(&join->line, dialect), output);
  }
}

static void take_left(struct join *join, struct span record, struct results *output) {
  const struct plan *const plan = join->plan;
  const enum join_kind kind = plan->spec->join;
  const bool has_partner = join->right_count > 0 && !stays_apart(join, LEFT, record);
  join->has_left |= has_partner;
  if (!join_writes_pairs(kind)) {
    if (has_partner == (kind == JOIN_SEMI)) write_line(join, record, output);
    return;
  }
  if (!has_partner && kind != JOIN_LEFT && kind != JOIN_FULL) return;
  if (join->right_count > 1 && plan->spec->empty_keys == EMPTY_KEYS_DEFAULT && has_empty_key(join, LEFT, record))
    join->context->counters->empty_key_pairs += join->right_count;
  if (join->fields[LEFT].dialect.paths) {
    if (has_partner)
      write_unions(join, record, output);
    else
      write_line(join, record, output);
    return;
  }
  struct buffer *const line = &join->line;
  line->size = 0;
  fields_split(&join->fields[LEFT], record);
  compose_keys(line, plan, LEFT, &join->fields[LEFT]);
  compose_others(line, plan, LEFT, &join->fields[LEFT]);
  if (!has_partner) {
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

static void end_group(struct join *join, struct results *output) {
  spool_rewind(&join->right);
  for (struct span item; !join->has_left && keeps_right(join->plan->spec->join) && spool_next(&join->right, &item);)
    write_right_alone(join, item, output);
  if (join->right.file.size > 0) join->context->counters->spooled_bytes += join->right.file.size;
  spool_clear(&join->right);
  join->has_left = false;
  join->right_count = 0;
}

static uint64_t consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                        struct results *output) {
  (void)ends_group; /* The code of the range's bound tells the same. */
  struct join *const join = state;
  const struct row_format *const format = &context->plan->rows;
  join->written = 0;
  while (merge_next(rows)) {
    enum row_tag tag;
    const struct span record = emit_body(format->layout, format, &rows->row, &join->record, &tag, output->lane);
    for (uint64_t copy = 0; copy < rows->row.copies; copy++) {
      if (tag == TAG_RIGHT)
        take_right(join, record, output);
      else
        take_left(join, record, output);
    }
    if (!merge_group_continues(rows)) end_group(join, output);
  }
  return join->written;
}

static void warn(const struct plan *plan, const struct counters *counters) {
  (void)plan;
  if (counters->repeated_names > 0)
    report_warning(
        "warning: %" PRIu64
        " joined records have a name twice, and most readers keep only the right's value (give --right-prefix)",
        (uint64_t)counters->repeated_names);
  if (counters->empty_key_pairs > 0)
    report_warning("warning: %" PRIu64
                   " joined records pair an empty key with several others (give --empty-keys=apart, or =match)",
                   (uint64_t)counters->empty_key_pairs);
}

const struct operator_type join_operator = {.is_asked_for = is_asked_for,
                                            .needs = needs,
                                            .name_columns = join_columns_name,
                                            .state_size = sizeof(struct join),
                                            .init = init,
                                            .release = release,
                                            .consume = consume,
                                            .warn = warn};
