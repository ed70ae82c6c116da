#include "plan/row_layout.h"

#include "base/report.h"

void row_report_too_large(const char *input_name) {
  report_failure("%s: a record and its keys take more than the limit of 3.9 GiB (use fewer or shorter keys)",
                 input_name);
}

uint32_t row_end_group_keys(struct encoded out, size_t start) {
  if (out.ties->size > 0) return ROW_MARK_IN_PAYLOAD | (uint32_t)out.ties->size;
  uint8_t *end = buffer_reserve(out.bytes, OVC_CHUNK);
  const uint32_t mark = row_pad_group_keys(out.bytes->bytes + start, &end);
  buffer_end_at(out.bytes, end);
  return mark;
}

struct span row_restore_record(const struct row_format *format, const struct row *row, struct span start,
                               struct buffer *scratch) {
  scratch->size = 0;
  buffer_append_quickly(scratch, start);
  if (row_exceeds(format, row->key_end - OVC_CHUNK)) {
    buffer_append(scratch, (struct span){row->bytes, row->key_end});
    while (scratch->bytes[scratch->size - 1] == 0) scratch->size--;
    return buffer_span(scratch);
  }
  const struct span line = row_encoded_line(row);
  decode_text_without(buffer_reserve(scratch, line.size), line, format->terminator, 0);
  scratch->size += line.size;
  return buffer_span(scratch);
}

struct long_record row_long_body(const struct row_format *format, struct span body, bool is_listed,
                                 struct buffer *scratch) {
  const struct span stub = span_after(body, row_inputs_size(format));
  const struct plain_key form = {format->terminator, format->layout == LAYOUT_KEYS_REVERSED};
  const bool is_key = form.is_inverted || (format->omits_record && !is_listed);
  return (struct long_record){
      {{.head = span_first(body, row_inputs_size(format))},
       is_key ? long_key_plain_text(stub, format->long_limit, form, scratch) : long_text_of(stub, format->long_limit)}};
}

struct long_record row_long_parts(const struct row_format *format, const struct row *row, struct buffer *scratch) {
  const struct span key = {row->bytes, row->key_end};
  struct long_text rest =
      long_key_plain_text(key, format->long_limit, (struct plain_key){.absent = format->terminator}, scratch);
  /* Both parts have the key's first byte. */
  rest.head = span_after(rest.head, rest.head.size > 0);
  return (struct long_record){
      {long_text_of((struct span){span_end(key), row->size - row->key_end}, format->long_limit), rest}};
}

void row_combine_bodies(const void *context, struct buffer *row, size_t payload_start, struct span later) {
  const struct row_format *const format = context;
  INVARIANT((format->aggregation || format->input_bits > 0) && !format->has_tag);
  const struct row whole = {
      .bytes = row->bytes, .size = (uint32_t)row->size, .key_end = (uint32_t)(payload_start - ROW_SEQUENCE_SIZE)};
  if (format->has_parts && *row_part(&whole) > 0) return;
  if (format->layout == LAYOUT_COMPARED) {
    payload_start = (size_t)(ties_body(row_payload(&whole)).bytes - row->bytes);
    later = ties_body(later);
  }
  if (format->aggregation)
    aggregation_combine(format->aggregation, row, payload_start, later);
  else
    row_add_inputs(format, row->bytes + payload_start, later);
}
