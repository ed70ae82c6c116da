#include "plan/likely_mistakes.h"

#include <limits.h>

#include "base/report.h"
#include "format/record_walk.h"
#include "key/type/cell_number.h"
#include "key/type/digits.h"

/* Only so much is looked at, and only if it has been read already. No pipe is waited for. */
#define SAMPLE (2 * KIB)

static bool has_spaces_within_fields(struct span record) {
  for (size_t at = 1; at + 1 < record.size; at++)
    if (record.bytes[at] == ' ' && !byte_is_blank(record.bytes[at - 1]) && !byte_is_blank(record.bytes[at + 1]))
      return true;
  return false;
}

static void warn_of_tabs(const struct plan *plan, struct inputs *inputs, enum side side) {
  const struct model *const model = &plan->models[side];
  const struct span names = header_names_row(&model->header);
  const bool uses_fields = ordering_fields_needed(&plan->orderings[side]) > 0 || plan->needs.keys.composes;
  if (model->header.dialect.separator != SEPARATOR_BLANKS || !model->header.has_names || !uses_fields) return;
  const size_t tabs = vector_select()->count(names, '\t');
  struct scanner scanner;
  inputs_scan_model(inputs, side, 0, SAMPLE, &scanner);
  bool has_spaces = has_spaces_within_fields(names);
  for (struct span record; scanner_next(&scanner, &record);) {
    if (vector_select()->count(record, '\t') != tabs) return;
    has_spaces |= has_spaces_within_fields(record);
  }
  if (tabs > 0 && has_spaces)
    report_warning(
        "warning: %s: this looks tab-separated, but its fields were split at spaces too (give --tsv, or -t '\\t')",
        model->name);
}

static void warn_of_names_like_positions(const struct plan *plan) {
  const struct model *const model = &plan->models[LEFT];
  for (size_t i = 0; i < plan->spec->keys.count; i++) {
    const struct key *const key = &plan->spec->keys.keys[i];
    if (key->name.bytes || key->is_obsolete || !key->flags) continue;
    const struct span written = span_first(span_of_string(key->label), strcspn(key->label, ":"));
    const size_t column =
        digits_leading(written).size < written.size ? columns_find(&model->columns, written) : COLUMN_UNKNOWN;
    if (column < model->columns.count)
      report_warning("warning: %s: -k %s was taken for field %zu with flags; for the column of that name, write -k =%s",
                     model->name, key->label, key->first_field + 1, key->label);
  }
}

/* In "sort | uniq -c | sort -rn", the flags belong to the second sort. Here they would read the records as numbers. */
static void warn_of_flags_for_counts(const struct plan *plan, struct inputs *inputs) {
  const struct job_spec *const spec = plan->spec;
  if (!spec->counts || plan->models[LEFT].paths || spec->keys.count > 0 ||
      !key_type_has(key_type_of(spec->global_flags), TRAIT_DECIMAL_POINT))
    return;
  struct scanner scanner;
  inputs_scan_model(inputs, LEFT, 0, SAMPLE, &scanner);
  size_t records = 0;
  size_t numbers = 0;
  for (struct span record; scanner_next(&scanner, &record); records++) {
    record = span_skip_blanks(record);
    numbers += record.size > 0 && (byte_is_digit(record.bytes[0]) || strchr("-+.\"$(", record.bytes[0]));
  }
  if (2 * numbers < records)
    report_warning(
        "warning: the records are compared as numbers, which most are not; to put the largest counts first, give "
        "--order-by=count:nr instead");
}

/* Whether a name that looks like a value is one to a key of this type, or to an aggregate of numbers if that is NULL.
 */
static bool reads_name_as_value(const struct plan *plan, enum side side, const struct key *key) {
  const struct model *const model = &plan->models[side];
  if (key->first_field >= CHAR_BIT * sizeof model->header.value_names ||
      !(model->header.value_names >> key->first_field & 1))
    return false;
  const struct span name = columns_name(&model->columns, key->first_field);
  struct cell_number number;
  if (!key->type) return cell_result_has_key(cell_number_read(name, &key->notation, &number));
  if (!key_can_fail(key)) return false;
  struct key_context context = {.environment = &plan->orderings[side].environment};
  struct buffer unused = {0};
  const enum cell_result result = key->type->append(&unused, name, key, &context);
  buffer_release(&unused);
  key_context_release(&context);
  return result == CELL_VALUE || result == CELL_GUESSED || result == CELL_AMBIGUOUS;
}

static void warn_of_record_as_header(const struct plan *plan, enum side side) {
  const struct model *const model = &plan->models[side];
  if (!plan->spec->header_is_assumed || model->request.wishes.name_count > 0) return;
  bool is_suspect = false;
  for (size_t i = 0; i < plan->orderings[side].key_count; i++)
    is_suspect |= plan->orderings[side].keys[i].type && reads_name_as_value(plan, side, &plan->orderings[side].keys[i]);
  for (const struct aggregate *own = plan->aggregation.aggregates;
       own < plan->aggregation.aggregates + plan->aggregation.count; own++)
    is_suspect |= (aggregate_reads_numbers(own) || own->key.type) && reads_name_as_value(plan, side, &own->key);
  if (is_suspect)
    report_warning("warning: %s: the first row, '%s', was taken for the header, but looks like a record (give "
                   "--no-header, or --header to confirm)",
                   model->name, report_excerpt(span_trim_cr(header_names_row(&model->header))).text);
}

enum { SEEN_NUMBER = 1, SEEN_NUMBER_IN_STRING = 2 };

/* How the first records of an input write the numbers of one key. */
static unsigned sample_kinds(const struct record_source *source, const struct key *key) {
  enum { SAMPLED_RECORDS = 100 };
  struct fields fields = {.dialect = source->dialect};
  struct record_walk walk;
  record_walk_start(&walk, source, &source->dialect);
  walk.is_impatient = true;
  unsigned seen = 0;
  struct span record;
  for (size_t count = 0; count < SAMPLED_RECORDS && record_walk_next(&walk, &record); count++) {
    struct cell_number number;
    fields_split(&fields, record);
    if (cell_number_read_plain(fields_value(&fields, key->first_field), '.', &number) == CELL_VALUE)
      seen |= fields_kind(&fields, key->first_field) == VALUE_STRING ? SEEN_NUMBER_IN_STRING : SEEN_NUMBER;
  }
  record_walk_release(&walk);
  fields_release(&fields);
  return seen;
}

/* Where inputs are matched with each other, 1 in one and "1" in another is mostly meant to be the same. */
static void warn_of_numbers_in_strings(const struct plan *plan, struct inputs *inputs) {
  enum { SAMPLED_INPUTS = 8 };
  if (!plan_dialect(plan, LEFT)->format->kind_of || (plan->side_count == 1 && plan->needs.rows.input_bits == 0)) return;
  for (size_t i = 0; i < plan->orderings[LEFT].key_count; i++) {
    const struct key *const key = &plan->orderings[LEFT].keys[i];
    unsigned only = 0; /* the ways that some input has as its only one */
    for (size_t number = 0; !key->type && number < size_min(inputs->count, SAMPLED_INPUTS); number++) {
      const enum side side = inputs_side(inputs, number);
      const bool is_model = number == plan->models[side].file;
      if (inputs->files[number].metadata || (!is_model && !inputs->files[number].is_regular)) continue;
      const unsigned seen = sample_kinds(&inputs_look(inputs, number)->source, &plan->orderings[side].keys[i]);
      if (seen != (SEEN_NUMBER | SEEN_NUMBER_IN_STRING)) only |= seen;
      if (!is_model) inputs_put_down(inputs, number);
    }
    const struct excerpt path = report_excerpt(columns_name(model_columns(&plan->models[LEFT]), key->first_field));
    if (only == (SEEN_NUMBER | SEEN_NUMBER_IN_STRING))
      report_warning(
          "warning: '%s' holds numbers in one input and strings of digits in another, and those never match (to "
          "compare both as numbers, give -k %s:n)",
          path.text, path.text);
  }
}

void likely_mistakes_warn(const struct plan *plan, struct inputs *inputs) {
  for (size_t side = 0; side < plan->side_count; side++) {
    warn_of_tabs(plan, inputs, (enum side)side);
    warn_of_record_as_header(plan, (enum side)side);
  }
  warn_of_numbers_in_strings(plan, inputs);
  warn_of_names_like_positions(plan);
  warn_of_flags_for_counts(plan, inputs);
}
