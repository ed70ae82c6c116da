/* Plain text, as GNU sort reads it: a record is a line, and fields end at a separator or at blanks. */
#include "format/csv_sniffer.h"
#include "format/field_columns.h"
#include "format/fields.h"
#include "format/header.h"

/* uniq -c pads its counts to this width. */
enum { COUNT_WIDTH = 7 };

static void read_header(struct header *header, struct record_source *source, const struct header_request *request) {
  if (!header_is_wanted(request)) return;
  header_take_byte_order_mark(header, source);
  header_take_comments(header, source, request->comment_prefix);
  if (request->sniffing.header_rows > 0)
    header_take_rows(header, source, sniff_header(source, &request->sniffing), true);
}

static size_t find_records(const struct dialect *dialect, struct span text, size_t from, uint32_t *ends,
                           size_t enough) {
  return vector_select()->find(text, from, dialect->terminator, ends, enough);
}

static void append_value(struct buffer *record, const struct dialect *dialect, struct span value) {
  (void)dialect;
  buffer_append(record, value);
}

static uint8_t *write_counted(uint8_t *out, struct fields *fields, size_t width, struct span record, uint64_t count) {
  (void)fields;
  (void)width;
  const size_t digits = number_digit_count(count);
  memset(out, ' ', COUNT_WIDTH);
  out = number_write(out + size_excess(COUNT_WIDTH, digits), count, digits);
  *out++ = ' ';
  bytes_copy(out, record.bytes, record.size);
  return out + record.size;
}

const struct record_format text_format = {.name = "plain text",
                                          .id = 0,
                                          .read_header = read_header,
                                          .find_records = find_records,
                                          .find_field = columns_find,
                                          .split = fields_split_delimited,
                                          .split_vector = field_columns_delimited,
                                          .append_value = append_value,
                                          .write_counted = write_counted};
