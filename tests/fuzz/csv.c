/* In every quoting, the record scanner, the search for open quotes and the cell splitter must agree on any text, and a
 * value that is written must read back. Inferring a quoting and a header must stay within the text. */
#include "format/columns.h"
#include "format/fields.h"
#include "format/footer.h"
#include "format/header_finder.h"
#include "format/quoting_evidence.h"
#include "format/scanner.h"
#include "target.h"

static void check_cells(struct fields *fields, struct span record) {
  const struct csv_syntax syntax = csv_syntax_of(&fields->dialect);
  struct buffer cell = {0};
  struct buffer scratch = {0};
  fields_split(fields, record);
  size_t at = 0;
  for (size_t field = 0; field < fields->count; field++) {
    const struct span raw = fields_raw(fields, field);
    assert(raw.bytes == record.bytes + at && raw.size == csv_read_cell(syntax, span_after(fields->record, at)).size);
    at += raw.size + 1;
    const struct span value = fields_value(fields, field);
    cell.size = 0;
    csv_append_value(&cell, syntax, value);
    assert(!syntax.quoting.quote || span_equal(value, csv_value(syntax, buffer_span(&cell), &scratch)));
  }
  assert(at == fields->record.size + 1);
  buffer_release(&cell);
  buffer_release(&scratch);
}

static void check_quoting(struct span text, struct quoting quoting) {
  struct fields fields = {
      .dialect = {.separator = ',', .terminator = '\n', .format = &csv_format, .quoting = quoting, .trims_cr = true},
      .wanted = ALL_FIELDS};
  struct scanner scanner;
  scanner_start(&scanner, &fields.dialect, text);
  for (struct span record; scanner_next_line(&scanner, &record);) {
    assert(!csv_open_quote(&fields.dialect, record));
    check_cells(&fields, record);
    struct columns columns = columns_of(&fields.dialect, record, false);
    assert(columns_find(&columns, columns_name(&columns, 0)) != COLUMN_UNKNOWN);
    columns_release(&columns);
  }
  assert(scanner.start == scanner_whole_size(&fields.dialect, text, 0));
  const struct span records = span_first(text, scanner.start);
  const struct header_place place =
      header_find(&fields.dialect, records, (struct span){0}, &(struct header_wishes){.rows = 1});
  assert(records.size > 0 ? place.names_row < place.rows : place.rows == 0);
  assert(footer_start(&fields.dialect, records, 1, true) <= records.size);
  fields_release(&fields);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const struct quoting quotings[] = {
      {.quote = '"'}, {0}, {.quote = '"', .escape = '\\'}, {.quote = '"', .skips_spaces = true}};
  struct buffer text = target_copy(data, size);
  for (size_t i = 0; i < COUNT_OF(quotings); i++) check_quoting(buffer_span(&text), quotings[i]);
  buffer_append_byte(&text, '\n');
  const struct csv_syntax syntax = {quotings[0], ',', '\n'};
  const struct quoting judged = quoting_judge_sample(syntax, ASK_QUOTE | ASK_ESCAPE | ASK_SPACES,
                                                     &(struct lookahead){.window = text, .is_last = true}, 2);
  assert(memchr(text.bytes, '"', text.size) || memchr(text.bytes, '\\', text.size) || judged.quote == '"');
  buffer_release(&text);
  return 0;
}
