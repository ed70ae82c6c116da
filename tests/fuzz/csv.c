/* The record scanner, the backward search for quotes and the cell splitter must agree on any text. */
#include "format/columns.h"
#include "format/fields.h"
#include "format/scanner.h"
#include "target.h"

static void check_cells(struct fields *fields, struct span record) {
  struct buffer cell = {0};
  struct buffer scratch = {0};
  fields_split(fields, record);
  size_t at = 0;
  for (size_t field = 0; field < fields->count; field++) {
    const struct span raw = fields_raw(fields, field);
    assert(raw.bytes == record.bytes + at && raw.size == csv_cell_size(span_after(fields->record, at), ','));
    at += raw.size + 1;
    const struct span value = fields_value(fields, field);
    cell.size = 0;
    csv_append_value(&cell, value, ',');
    assert(span_equal(value, csv_is_quoted(buffer_span(&cell)) ? csv_unquote(buffer_span(&cell), &scratch)
                                                               : buffer_span(&cell)));
  }
  assert(at == fields->record.size + 1);
  buffer_release(&cell);
  buffer_release(&scratch);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  struct buffer text = target_copy(data, size);
  struct fields fields = {
      .dialect = {.separator = ',', .terminator = '\n', .format = &csv_format, .quote = '"', .trims_cr = true},
      .wanted = ALL_FIELDS};
  struct scanner scanner;
  scanner_start(&scanner, &fields.dialect, buffer_span(&text));
  for (struct span record; scanner_next_line(&scanner, &record);) {
    assert(!csv_open_quote(&fields.dialect, record));
    check_cells(&fields, record);
    struct columns columns = columns_of(&fields.dialect, record);
    assert(columns_find(&columns, columns_name(&columns, 0)) != COLUMN_UNKNOWN);
    columns_release(&columns);
  }
  assert(scanner.start == scanner_whole_size(&fields.dialect, buffer_span(&text), 0));
  fields_release(&fields);
  buffer_release(&text);
  return 0;
}
