/* Plain text, as GNU sort reads it: a record is a line, and fields end at a separator or at blanks. */
#include "format/field_columns.h"
#include "format/fields.h"
#include "format/header.h"
#include "format/record_check.h"
#include "format/sample.h"

/* uniq -c pads its counts to this width. */
enum { COUNT_WIDTH = 7 };

static void read_header(struct header *header, struct record_source *source, const struct header_request *request) {
  if (!header_is_wanted(request)) return;
  header_take_byte_order_mark(header, source);
  const struct span comment = header_take_comments(header, source, request);
  const struct header_wishes *const wishes = &request->wishes;
  if (wishes->rows == 0 && wishes->name_count == 0) return;
  const size_t rows = size_max(wishes->rows, 1) + (comment.bytes != NULL);
  const struct span sample = sample_records(source, &source->dialect, rows, rows);
  header_take_rows(header, source, header_find(&source->dialect, sample, comment, wishes), comment, wishes->rows > 0);
}

static size_t find_records(const struct dialect *dialect, struct span text, size_t from, uint32_t *ends,
                           size_t enough) {
  return vector_select()->find(text, from, dialect->terminator, ends, enough);
}

static bool append_value(struct buffer *record, const struct dialect *dialect, struct span value) {
  (void)dialect;
  buffer_append(record, value);
  return true; /* A key of plain text may well be several fields. */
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

static void append_marked(struct buffer *out, struct span name, uint8_t mark, struct span record) {
  (void)name;
  buffer_append_byte(out, mark);
  buffer_append_byte(out, ' ');
  buffer_append_quickly(out, record);
}

const struct record_format text_format = {.name = "plain text",
                                          .count_leads = true,
                                          .id = 0,
                                          .non_finite = {"inf", "-inf", "nan"},
                                          .read_header = read_header,
                                          .find_records = find_records,
                                          .check_records = record_check_delimited,
                                          .split = fields_split_delimited,
                                          .split_vector = field_columns_delimited,
                                          .append_value = append_value,
                                          .write_counted = write_counted,
                                          .append_marked = append_marked};
