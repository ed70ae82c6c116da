#include "exec/explain.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/report.h"
#include "base/vector.h"
#include "io/output_file.h"
#include "key/spec/key_spelling.h"
#include "op/operator.h"
#include "plan/order_match.h"
#include "plan/strategy_choice.h"

/* So that the plan fits a screen. */
enum { MOST_KEYS_SHOWN = 4, MOST_CONDITIONS_SHOWN = 2, LONGEST_NAME = 40 };

static void begin(struct buffer *out, const char *label) {
  buffer_print(out, "%s%-10s", out->size > 0 ? "\n" : "", label);
}

/* Users' text, with its control bytes escaped. */
static void add_quoted(struct buffer *out, struct span text) {
  buffer_append_byte(out, '\'');
  for (size_t at = 0; at < size_min(text.size, LONGEST_NAME); at++) {
    const uint8_t byte = text.bytes[at];
    const bool is_c1 = byte == 0xc2 && at + 1 < text.size && text.bytes[at + 1] >= 0x80 && text.bytes[at + 1] < 0xa0;
    if (byte == '\t')
      buffer_print(out, "\\t");
    else if (byte < ' ' || byte == 0x7f || is_c1)
      buffer_print(out, "\\x%02x", is_c1 ? text.bytes[++at] : byte);
    else
      buffer_append_byte(out, byte);
  }
  buffer_print(out, "%s'", text.size > LONGEST_NAME ? "..." : "");
}

static void add_byte(struct buffer *out, const char *label, uint8_t byte) {
  buffer_print(out, ", %s ", label);
  add_quoted(out, (struct span){&byte, 1});
}

static void add_size(struct buffer *out, uint64_t size) {
  const bool is_large = size >= 10 * MIB;
  buffer_print(out, "%" PRIu64 " %s", (size + KIB - 1) / (is_large ? MIB : KIB), is_large ? "MiB" : "KiB");
}

static void add_dialect(struct buffer *out, const struct dialect *dialect) {
  const struct quoting quoting = dialect_quoting(dialect);
  buffer_print(out, "%s", dialect->format->name);
  if (dialect->separator == SEPARATOR_BLANKS)
    buffer_print(out, ", fields at blanks");
  else if (!dialect->paths)
    add_byte(out, "separator", (uint8_t)dialect->separator);
  if (quoting.quote) add_byte(out, "quote", quoting.quote);
  if (quoting.escape) add_byte(out, "escape", quoting.escape);
  if (dialect->format->quoting.quote && quoting_is_none(quoting)) buffer_print(out, ", no quoting");
  if (quoting.skips_spaces) buffer_print(out, ", spaces before quotes");
  if (dialect->groups_lines)
    buffer_print(out, ", records of several lines");
  else
    buffer_print(out, ", line end %s", dialect->crlf ? "CRLF" : dialect_terminator_name(dialect->terminator));
}

static void add_input(struct buffer *out, const struct plan *plan, struct inputs *inputs, enum side side) {
  const struct model *const model = &plan->models[side];
  const struct input_file *const file = inputs_look_at_model(inputs, side);
  const size_t others = plan->side_count > 1 ? 0 : inputs->count - 1;
  begin(out, plan->side_count == 1 ? "input" : side == LEFT ? "left" : "right");
  add_quoted(out, span_of_string(model->name));
  if (others > 0) buffer_print(out, " and %zu more", others);
  if (file->compression) buffer_print(out, ", %s", file->compression->name);
  if (model->header.encoding != ENCODING_BYTES) buffer_print(out, ", UTF-16");
  if (plan->side_count == 1 && plan->expected_bytes > 0) {
    buffer_print(out, ", about ");
    add_size(out, plan->expected_bytes);
  }
  begin(out, "format");
  add_dialect(out, &model->header.dialect);
  const char *reason = model->header.dialect.format->option ? "the options say so" : "no other format is asked for";
  if (file->source.dialect_reason) reason = file->source.dialect_reason;
  begin(out, "");
  buffer_print(out, "because %s", file->metadata ? "the sorted file says so" : reason);
  if (!model->header.has_names) return;
  begin(out, "header");
  const struct span above = span_first(buffer_span(&model->header.text), model->header.names_start);
  buffer_print(out, "line %zu, %zu columns: ", vector_select()->count(above, model->header.dialect.terminator) + 1,
               model->columns.count);
  add_quoted(out, span_trim_cr(header_names_row(&model->header)));
}

static void add_reading(struct buffer *out, const struct key *key, const struct plan *plan) {
  static const char *const firsts[] = {[DAY_FIRST] = "day", [MONTH_FIRST] = "month", [YEAR_FIRST] = "year"};
  const struct key_type *const type = key_type_of(key->flags);
  if (type) buffer_print(out, "%s", type->name ? type->name : type->sort_word);
  key_spell_grain(out, key);
  if (!type)
    buffer_print(out, "%s by %s", plan->models[LEFT].paths ? "value; text" : "text",
                 plan->locale.collation ? "the locale" : "bytes");
  if (key->flags & KEY_FILTERS) {
    buffer_print(out, ", flags ");
    key_spell_flags(out, key->flags & KEY_FILTERS);
  }
  if (key->notation.decimal_mark) add_byte(out, "decimal mark", key->notation.decimal_mark);
  if (key->notation.day_order) buffer_print(out, ", %s first", firsts[key->notation.day_order]);
  if (key->notation.is_guessed) buffer_print(out, " (assumed)");
  if (key->notation.date_format) {
    buffer_print(out, ", format ");
    add_quoted(out, span_of_string(key->notation.date_format));
  }
  if (key->flags & KEY_REVERSE) buffer_print(out, ", descending");
}

static void add_place(struct buffer *out, const struct key *key, const struct model *model) {
  const struct span name = columns_name(model_columns(model), key->first_field);
  if (!model->paths) buffer_print(out, "field %lld", field_number(key->first_field));
  if (key->skipped > 0) buffer_print(out, " from byte %zu", key->skipped + 1);
  if (key->last_field == KEY_TO_END)
    buffer_print(out, " to the end");
  else if (key->last_field != key->first_field)
    buffer_print(out, " to %lld", field_number(key->last_field));
  if (key->taken > 0) buffer_print(out, " up to byte %zu", key->taken);
  if (name.size == 0 || key->last_field != key->first_field) return;
  if (!model->paths) buffer_append_byte(out, ' ');
  add_quoted(out, name);
}

static void add_keys(struct buffer *out, const struct plan *plan, const struct ordering *ordering, const char *label) {
  for (size_t i = 0; i < size_min(ordering->key_count, MOST_KEYS_SHOWN); i++) {
    const struct key *const key = &ordering->keys[i];
    begin(out, i == 0 ? label : "");
    if (ordering == &plan->results.ordering)
      add_quoted(out, span_of_string(key->label));
    else
      add_place(out, key, &plan->models[LEFT]);
    if (ordering == plan->orderings && plan->side_count > 1) {
      buffer_print(out, " = ");
      add_place(out, &plan->orderings[RIGHT].keys[i], &plan->models[RIGHT]);
    }
    buffer_print(out, ": ");
    add_reading(out, key, plan);
  }
  if (ordering->key_count > MOST_KEYS_SHOWN) buffer_print(out, "; and %zu more", ordering->key_count - MOST_KEYS_SHOWN);
  if (ordering == plan->orderings && plan->rows.last_key == LAST_KEY_CONTENT) {
    begin(out, ordering->key_count == 0 ? label : "");
    buffer_print(out, "the whole record: by value");
    return;
  }
  if (!ordering->compares_lines) return;
  begin(out, ordering->key_count == 0 ? label : "");
  buffer_print(out, "the whole line: ");
  add_reading(out, &(struct key){.flags = ordering->reverses_lines ? KEY_REVERSE : 0}, plan);
}

static void add_conditions(struct buffer *out, const struct plan *plan, const struct predicate_list *list,
                           const char *label) {
  for (size_t i = 0; i < size_min(list->count, MOST_CONDITIONS_SHOWN); i++) {
    const struct predicate *const predicate = &list->items[i];
    begin(out, i == 0 ? label : "");
    add_quoted(out, span_of_string(predicate->text));
    buffer_print(out, ": ");
    if (predicate_uses_key(predicate))
      add_reading(out, &predicate->key, plan);
    else
      buffer_print(out, predicate->pattern ? "a pattern" : "the same text");
  }
  if (list->count > MOST_CONDITIONS_SHOWN) buffer_print(out, "; and %zu more", list->count - MOST_CONDITIONS_SHOWN);
}

static void add_step(struct buffer *out, bool is_taken, const char *step) {
  if (is_taken) buffer_print(out, " > %s", step);
}

static void add_steps(struct buffer *out, const struct plan *plan) {
  const struct job_spec *const spec = plan->spec;
  begin(out, "steps");
  buffer_print(out, "read%s%s", spec->slice.count > 0 ? " a slice" : "", spec->part.count > 0 ? " a part" : "");
  add_step(out, line_grouping_exists(spec->line_grouping), "group lines into records");
  add_step(out, spec->rejects, "set rejects aside");
  add_step(out, spec->where.count > 0, "keep the records that match");
  add_step(out, job_spec_check(spec), "check the order");
  if (job_spec_check(spec)) return;
  const struct projection *const projection = &plan->projections[LEFT];
  add_step(out, projection->exists, projection->is_final ? "choose the columns" : "drop unneeded columns");
  const bool shuffles = plan->rows.last_key == LAST_KEY_RANDOM;
  add_step(out, !shuffles || plan->orderings[LEFT].key_count > 0, plan->merges ? "merge" : "sort");
  add_step(out, shuffles, plan->orderings[LEFT].key_count > 0 ? "shuffle the ties" : "shuffle");
  add_step(out, operator_choose(spec)->summary, operator_choose(spec)->summary);
  add_step(out, plan->results.having.count > 0, "keep the results that match");
  add_step(out, plan->results.chosen_count > 0 && !projection->is_final, "choose the columns");
  add_step(out, spec->order_keys.count > 0 || spec->input_order, "sort the results");
  add_step(out, spec->shuffles && !shuffles, spec->order_keys.count > 0 ? "shuffle their ties" : "shuffle the results");
  if (spec->limit != NO_LIMIT && !plan->needs.is_deferred) buffer_print(out, " > keep the first %" PRIu64, spec->limit);
  add_step(out, job_spec_splits(spec), spec->split_keys > 0 ? "split by key" : "split by size");
  if (plan->compression.format) buffer_print(out, " > compress with %s", plan->compression.format->name);
  buffer_print(out, " > write%s", job_spec_stores(spec) ? " a sorted file" : "");
}

static void add_why_not_merged(struct buffer *out, const struct plan *plan, const struct inputs *inputs) {
  if (plan->spec->mode != MODE_MERGE || plan->merges) return;
  begin(out, "");
  buffer_print(out, "sorted in spite of -m, because %s",
               order_match_has_outdated(inputs) ? "a sorted file follows an earlier release's order"
                                                : "this job needs more than the order of the keys");
}

static void add_resources(struct buffer *out, const struct strategy *strategy) {
  static const char *const uses[MEMORY_USES] = {
      [MEMORY_FOR_SAMPLES] = "samples",   [MEMORY_FOR_LONG_RECORDS] = "long records", [MEMORY_FOR_OUTPUT] = "output",
      [MEMORY_FOR_DECODERS] = "decoders", [MEMORY_FOR_COLLATION] = "collation",       [MEMORY_FOR_RESULTS] = "results",
      [MEMORY_FOR_PARTNERS] = "groups",   [MEMORY_FOR_TABLES] = "hash tables",        [MEMORY_FOR_WORDS] = "words"};
  begin(out, "strategy");
  buffer_print(out, "%s: %s", strategy_name(strategy->front_end), strategy->reason);
  begin(out, "threads");
  buffer_print(out, "%zu", strategy->budget.threads);
  if (strategy->budget.threads < strategy->asked_threads)
    buffer_print(out, " of %zu: memory or descriptors are too few for more", strategy->asked_threads);
  begin(out, "memory");
  add_size(out, strategy->memory);
  buffer_print(out, " at most: sorting ");
  size_t rest = strategy->memory;
  for (size_t use = 0; use < MEMORY_USES; use++) rest = size_excess(rest, strategy->charges[use]);
  add_size(out, size_min(strategy->budget.memory, rest));
  for (size_t use = 0; use < MEMORY_USES; use++) {
    if (strategy->charges[use] == 0) continue;
    buffer_print(out, ", %s ", uses[use]);
    add_size(out, strategy->charges[use]);
  }
}

void explain_print(const struct plan *plan, const struct strategy *strategy, struct inputs *inputs) {
  struct buffer out = {0};
  for (enum side side = LEFT; side < plan->side_count; side++) add_input(&out, plan, inputs, side);
  add_keys(&out, plan, plan->orderings, "keys");
  add_conditions(&out, plan, &plan->where[LEFT], plan->side_count > 1 ? "left if" : "where");
  add_conditions(&out, plan, &plan->where[RIGHT], "right if");
  add_conditions(&out, plan, &plan->results.having, "having");
  add_keys(&out, plan, &plan->results.ordering, "order by");
  add_steps(&out, plan);
  add_why_not_merged(&out, plan, inputs);
  add_resources(&out, strategy);
  buffer_append_byte(&out, '\n');
  (void)fwrite(out.bytes, 1, out.size, stdout); /* Closing checks it. */
  output_close_standard();
  buffer_release(&out);
}
