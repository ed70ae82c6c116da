#include "plan/likely_mistakes.h"

#include "base/report.h"
#include "format/scanner.h"
#include "key/digits.h"

/* The whole records that have been read ahead already. No pipe is waited for. */
static void scan_records_at_hand(struct scanner *scanner, struct inputs *inputs, enum side side) {
  const struct record_source *const source = &inputs_look_at_model(inputs, side)->source;
  scanner_start(scanner, &source->dialect, span_first(source_peek(source->bytes, 0), 2 * KIB));
}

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
  scan_records_at_hand(&scanner, inputs, side);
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
  scan_records_at_hand(&scanner, inputs, LEFT);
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

void likely_mistakes_warn(const struct plan *plan, struct inputs *inputs) {
  for (size_t side = 0; side < plan->side_count; side++) warn_of_tabs(plan, inputs, (enum side)side);
  warn_of_names_like_positions(plan);
  warn_of_flags_for_counts(plan, inputs);
}
