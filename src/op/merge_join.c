/* The merge join. Both sides are sorted as one stream, in which a group's right records come first. They are kept,
 * and each left record is paired with them as it goes by. The codes say where a group ends, so no key is read. */

#include "base/report.h"
#include "io/spool.h"
#include "op/chain.h"
#include "op/join_columns.h"
#include "op/operator.h"

#include <inttypes.h>
#include <stdlib.h>

struct join {
  const struct plan *plan;
  const struct operator_context *context;
  struct fields fields[SIDES];
  struct spool right;   /* the group's records */
  bool has_split_right; /* its only one */
  size_t *right_key_fields;
  struct record_union pair;
  uint64_t right_count;
  bool has_all_right;   /* a left record has come */
  bool has_left;        /* with a partner */
  struct buffer record; /* a long one */
  struct buffer united;
};

static bool keeps_right(enum join_kind kind) { return kind == JOIN_RIGHT || kind == JOIN_FULL; }

static bool is_asked_for(const struct job_spec *spec) { return spec->join != JOIN_NONE; }

static struct operator_needs needs(const struct job_spec *spec) {
  return (struct operator_needs){
      .list_columns = join_columns_list,
      .keys = {.default_key = DEFAULT_KEY_FIRST_FIELD, .has_two_sides = true, .groups = true, .composes = true},
      .rows = {.whole_groups = true, .strict_order = true, .cuts_records = join_writes_pairs(spec->join), .spools = 1}};
}

static void init(void *state, const struct operator_context *context) {
  struct join *const join = state;
  const struct plan *const plan = context->plan;
  join->plan = plan;
  join->context = context;
  join->right = (struct spool){.file.folder = plan->spec->temp.folders[0], .memory = context->group_memory};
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
  buffer_release(&join->united);
  free(join->right_key_fields);
  text_set_release(&join->pair.left_names);
  buffer_release(&join->pair.left_values);
  buffer_release(&join->pair.scratch);
}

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

static struct fields *split(struct join *join, enum side side, struct span record) {
  fields_split(&join->fields[side], record);
  return &join->fields[side];
}

/* A record that names its own fields needs no empty ones in place of a partner's. */
static void write_alone(struct join *join, enum side side, struct span record, struct chain *output) {
  struct result result = {.record = record, .side = side};
  if (join_writes_pairs(join->plan->spec->join) && !join->fields[side].dialect.format->unite) {
    result.form = RESULT_PAIR;
    result.sides[side] = split(join, side, record);
  }
  chain_add(output, &result);
}

static void take_right(struct join *join, struct span record, struct chain *output) {
  const enum join_kind kind = join->plan->spec->join;
  join->has_split_right = false;
  if (stays_apart(join, RIGHT, record)) {
    if (keeps_right(kind)) write_alone(join, RIGHT, record, output);
    return;
  }
  join->right_count++;
  if (join_writes_pairs(kind)) spool_add(&join->right, record);
}

static struct span require_unitable(const struct record_format *format, struct span record) {
  if (!format->can_unite(record))
    report_failure("a join adds members to objects, and '%s' is none" REJECTS_ADVICE, report_excerpt(record).text);
  return record;
}

/* Two records that name their own fields make one, which is a record like those of the input. */
static struct span unite(struct join *join, struct span left) {
  const struct dialect *const dialect = &join->fields[LEFT].dialect;
  join->pair.left = require_unitable(dialect->format, left);
  (void)require_unitable(dialect->format, join->fields[RIGHT].record);
  join->united.size = 0;
  if (dialect->format->unite(&join->united, &join->pair)) join->context->counters->repeated_names++;
  if (dialect->crlf) buffer_append_byte(&join->united, '\r');
  return buffer_span(&join->united);
}

static void write_pairs(struct join *join, struct span left, struct chain *output) {
  const bool unites = join->fields[LEFT].dialect.format->unite;
  struct result result = {.form = unites ? RESULT_RECORD : RESULT_PAIR,
                          .sides = {unites ? NULL : split(join, LEFT, left), &join->fields[RIGHT]}};
  spool_rewind(&join->right);
  for (struct span right; !chain_is_full(output) && spool_next(&join->right, &right);) {
    if (!join->has_split_right) (void)split(join, RIGHT, right);
    join->has_split_right = join->right_count == 1;
    if (unites) result.record = unite(join, left);
    chain_add(output, &result);
  }
}

static void take_left(struct join *join, struct span record, struct chain *output) {
  const struct job_spec *const spec = join->plan->spec;
  const bool has_partner = join->right_count > 0 && !stays_apart(join, LEFT, record);
  join->has_left |= has_partner;
  if (has_partner && join_writes_pairs(spec->join)) {
    if (join->right_count > 1 && spec->empty_keys == EMPTY_KEYS_DEFAULT && has_empty_key(join, LEFT, record))
      join->context->counters->empty_key_pairs += join->right_count;
    write_pairs(join, record, output);
  } else if (has_partner ? spec->join == JOIN_SEMI
                         : spec->join == JOIN_LEFT || spec->join == JOIN_FULL || spec->join == JOIN_ANTI) {
    write_alone(join, LEFT, record, output);
  }
}

static void end_group(struct join *join, struct chain *output) {
  spool_rewind(&join->right);
  for (struct span record; !join->has_left && keeps_right(join->plan->spec->join) && spool_next(&join->right, &record);)
    write_alone(join, RIGHT, record, output);
  if (join->right.file.size > 0) join->context->counters->spooled_bytes += join->right.file.size;
  spool_clear(&join->right);
  join->has_all_right = join->has_left = false;
  join->right_count = 0;
}

/* Returns false if there is no further row. */
static ALWAYS_INLINE bool take_row(struct join *join, struct merge *rows, struct chain *output) {
  if (!merge_next(rows)) return false;
  const struct row_format *const format = &join->plan->rows;
  enum row_tag tag;
  const struct span record = emit_body(format->layout, format, &rows->row, &join->record, &tag, output->lane);
  for (uint64_t copy = 0; copy < rows->row.copies; copy++) {
    if (tag == TAG_RIGHT)
      take_right(join, record, output);
    else
      take_left(join, record, output);
  }
  join->has_all_right = tag != TAG_RIGHT;
  if (!merge_group_continues(rows)) end_group(join, output);
  return true;
}

static void consume(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                    struct chain *output) {
  (void)context;
  (void)ends_group; /* The code of the range's bound tells the same. */
  while (take_row(state, rows, output)) continue;
}

/* Whether the rest of the group will change nothing, and its right records are in memory. */
static bool is_settled(const struct join *join) {
  return join->has_all_right && (join->has_left || join->right_count == 0) && join->right.file.size == 0;
}

/* From then on, the range goes on with a copy of those records. */
static void consume_within_group(struct group_handoff *handoff, const struct key_range *range,
                                 const struct operator_context *context, struct merge *rows, struct chain *output) {
  struct join *const join = group_handoff_take(handoff, range);
  while (!is_settled(join) && take_row(join, rows, output)) continue;
  struct join own = {.right_count = join->right_count};
  init(&own, context);
  if (is_settled(join) && join->right.newest.size > 0)
    buffer_append(&own.right.newest, buffer_span(&join->right.newest));
  group_handoff_pass(handoff, range, join);
  consume(&own, context, rows, false, output);
  release(&own);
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

const struct operator_type join_operator = {.summary = "join",
                                            .is_asked_for = is_asked_for,
                                            .needs = needs,
                                            .name_columns = join_columns_name,
                                            .state_size = sizeof(struct join),
                                            .init = init,
                                            .release = release,
                                            .consume = consume,
                                            .consume_within_group = consume_within_group,
                                            .warn = warn};
