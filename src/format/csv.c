/* CSV and TSV, as RFC 4180 has them and as spreadsheets save them. */
#include "format/csv_sniffer.h"
#include "format/field_columns.h"
#include "format/fields.h"
#include "format/header.h"

#include <strings.h>

/* Takes a line such as "sep=;", by which Excel names the separator. Returns that, or SEPARATOR_BLANKS if there is no
 * such line. */
static int take_separator_line(struct header *header, struct record_source *source) {
  static const char label[] = "sep=";
  const struct span start = source_peek(source->bytes, sizeof label);
  const size_t quotes = csv_is_quoted(start);
  if (start.size < sizeof label || strncasecmp((const char *)start.bytes + quotes, label, strlen(label)) != 0)
    return SEPARATOR_BLANKS;
  const struct span line = header_peek_line(source);
  if (span_trim_cr(span_first(line, line.size - 1)).size != sizeof label + 2 * quotes) return SEPARATOR_BLANKS;
  const uint8_t separator = line.bytes[quotes + strlen(label)];
  header_take(header, source, line);
  return separator;
}

static void read_header(struct header *header, struct record_source *source, const struct header_request *request) {
  struct sniff_request sniffing = request->sniffing;
  sniffing.detects_separator = source->dialect.separator == SEPARATOR_BLANKS;
  header->encoding = utf16_detect(source->bytes);
  header_take_byte_order_mark(header, source);
  sniff_line_end(source);
  const int named = take_separator_line(header, source);
  if (named != SEPARATOR_BLANKS && named != '"' && sniffing.detects_separator) {
    source->dialect.separator = named;
    sniffing.detects_separator = false;
  }
  header_take_comments(header, source, request->comment_prefix);
  header_take_rows(header, source, sniff_header(source, &sniffing), sniffing.header_rows > 0);
}

static size_t find_records(const struct dialect *dialect, struct span text, size_t from, uint32_t *ends,
                           size_t enough) {
  return vector_select()->find_unquoted(text, from, dialect->terminator, (uint8_t)dialect->separator, ends, enough);
}

static void append_value(struct buffer *record, const struct dialect *dialect, struct span value) {
  csv_append_value(record, value, record_joiner(dialect));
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
  buffer_end_at(&row, write_with_cell(out, &fields, header->width, names, span_of_string("count")));
  header_replace_names(header, buffer_span(&row));
  buffer_release(&row);
  fields_release(&fields);
}

const struct record_format csv_format = {.name = "CSV",
                                         .option = "--csv",
                                         .id = 1,
                                         .has_cells = true,
                                         .can_fail = true,
                                         .quote = '"',
                                         .trims_cr = true,
                                         .read_header = read_header,
                                         .find_records = find_records,
                                         .find_field = columns_find,
                                         .split = fields_split_delimited,
                                         .split_vector = field_columns_delimited,
                                         .append_value = append_value,
                                         .write_counted = write_counted,
                                         .name_count = name_count};
