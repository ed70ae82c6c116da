/* CSV and TSV, as RFC 4180 has them and as spreadsheets save them. */
#include "format/compose.h"
#include "format/csv_sniffer.h"
#include "format/field_columns.h"
#include "format/fields.h"
#include "format/header.h"
#include "format/quoting_evidence.h"
#include "format/record_check.h"

#include <strings.h>

/* Takes a line such as "sep=;", by which Excel names the separator. Returns that, or SEPARATOR_BLANKS if there is no
 * such line. */
static int take_separator_line(struct header *header, struct record_source *source) {
  static const char label[] = "sep=";
  const struct span start = source_peek(source->bytes, sizeof label);
  const size_t quotes = start.size > 0 && start.bytes[0] == '"';
  if (start.size < sizeof label || strncasecmp((const char *)start.bytes + quotes, label, strlen(label)) != 0)
    return SEPARATOR_BLANKS;
  const struct span line = header_peek_line(source);
  if (span_trim_cr(span_first(line, line.size - 1)).size != sizeof label + 2 * quotes) return SEPARATOR_BLANKS;
  const uint8_t separator = line.bytes[quotes + strlen(label)];
  header_take(header, source, line);
  return separator;
}

static void read_header(struct header *header, struct record_source *source, const struct header_request *request) {
  header->encoding = utf16_detect(source->bytes);
  header_take_byte_order_mark(header, source);
  sniff_line_end(source);
  const int named = take_separator_line(header, source);
  struct dialect *const dialect = &source->dialect;
  if (named != '"' && dialect->separator == SEPARATOR_BLANKS) dialect->separator = named;
  const struct span comment = header_take_comments(header, source, request);
  const struct header_place place = sniff_dialect(source, comment, &request->wishes);
  header_take_rows(header, source, place, comment, request->wishes.rows > 0);
  /* The names have been read in one way, so the questions that they raise are answered. */
  for (unsigned question;
       quoting_find_trigger(csv_syntax_of(dialect), dialect->open_questions, header_names_row(header), &question);)
    dialect->open_questions &= ~question;
}

static size_t find_records(const struct dialect *dialect, struct span text, size_t from, uint32_t *ends,
                           size_t enough) {
  const struct csv_syntax syntax = csv_syntax_of(dialect);
  if (quoting_is_none(syntax.quoting)) return vector_select()->find(text, from, syntax.terminator, ends, enough);
  if (!syntax.quoting.skips_spaces)
    return vector_select()->find_unquoted(text, from, csv_bytes_of(syntax), ends, enough);
  size_t count = 0;
  for (; count < enough && from < text.size; from++) {
    from += csv_read_record(syntax, span_after(text, from)).size;
    if (from < text.size) ends[count++] = (uint32_t)from;
  }
  return count;
}

static bool append_value(struct buffer *record, const struct dialect *dialect, struct span value) {
  const struct csv_syntax syntax = csv_syntax_of(dialect);
  csv_append_value(record, syntax, value);
  return !quoting_is_none(syntax.quoting) ||
         (span_find(value, syntax.separator) == value.size && span_find(value, syntax.terminator) == value.size);
}

static struct span decode(const struct dialect *dialect, struct span field, struct buffer *scratch) {
  return csv_value(csv_syntax_of(dialect), field, scratch);
}

/* Writes the record with one more cell. A short record is filled up first, so that the cell is in its column. The
 * record keeps its own line end. */
static uint8_t *write_with_cell(uint8_t *out, struct fields *fields, size_t width, struct span record,
                                struct span cell) {
  fields_split(fields, record);
  const size_t separators = size_excess(width, fields->count) + 1;
  out = mempcpy(out, record.bytes, fields->record.size);
  memset(out, record_joiner(&fields->dialect), separators);
  out = mempcpy(out + separators, cell.bytes, cell.size);
  return mempcpy(out, span_end(fields->record), record.size - fields->record.size);
}

static uint8_t *write_counted(uint8_t *out, struct fields *fields, size_t width, struct span record, uint64_t count) {
  uint8_t digits[RECORD_COUNT_ROOM];
  return write_with_cell(out, fields, width, record,
                         span_between(digits, number_write(digits, count, number_digit_count(count))));
}

static void name_count(struct header *header) {
  const struct span names = header_names_row(header);
  struct fields fields = {.dialect = header->dialect, .wanted = ALL_FIELDS};
  struct buffer row = {0};
  uint8_t *const out = buffer_reserve(&row, names.size + header->width + RECORD_COUNT_ROOM);
  buffer_end_at(&row,
                write_with_cell(out, &fields, header->width - header->omits_row_names, names, span_of_string("count")));
  header_replace_names(header, buffer_span(&row));
  buffer_release(&row);
  fields_release(&fields);
}

static void name_mark(struct header *header, struct span name) {
  struct names_draft draft = header_draft_names(header);
  compose_cell(&draft.names, (struct cell){name, SPELLED_AS_TEXT});
  compose_range(&draft.names, &draft.old, 0, ALL_FIELDS);
  header_finish_names(header, &draft);
  header->omits_row_names = false;
}

const struct record_format csv_format = {.name = "CSV",
                                         .option = "--csv",
                                         .id = 1,
                                         .field_kind = FIELDS_ARE_COLUMNS,
                                         .keys_are_cells = true,
                                         .has_named_fields = true,
                                         .detects_dialect = true,
                                         .has_spreadsheet_numbers = true,
                                         .drops_blank_lines = true,
                                         .title_rows = HEADER_SEARCH_ROWS,
                                         .assumes_header = true,
                                         .can_fail = true,
                                         .non_finite = {"inf", "-inf", "nan"},
                                         .quoting.quote = '"',
                                         .open_questions = ASK_QUOTE | ASK_ESCAPE | ASK_SPACES,
                                         .trims_cr = true,
                                         .read_header = read_header,
                                         .find_records = find_records,
                                         .check_records = record_check_delimited,
                                         .split = fields_split_delimited,
                                         .split_vector = field_columns_delimited,
                                         .decode = decode,
                                         .append_value = append_value,
                                         .write_counted = write_counted,
                                         .name_count = name_count,
                                         .name_mark = name_mark};
