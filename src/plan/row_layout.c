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
  if (long_text_exceeds(row->key_end - OVC_CHUNK)) {
    buffer_append(scratch, (struct span){row->bytes, row->key_end});
    while (scratch->bytes[scratch->size - 1] == 0) scratch->size--;
    return buffer_span(scratch);
  }
  /* The line has no zero, so the first in the last chunk ends it. */
  const size_t last_chunk = row->key_end - OVC_CHUNK;
  const struct span line = {row->bytes, last_chunk + (size_t)__builtin_ctz(bytes_match(row->bytes + last_chunk, 0))};
  decode_text_without(buffer_reserve(scratch, line.size), line, format->terminator, 0);
  scratch->size += line.size;
  return buffer_span(scratch);
}

struct span row_restore_long(const struct row_format *format, struct span body, bool is_listed,
                             struct buffer *scratch) {
  const size_t start = row_inputs_size(format);
  struct buffer stub = {0};
  buffer_assign(&stub, body);
  buffer_assign(scratch, span_first(buffer_span(&stub), start));
  long_text_restore(scratch, span_after(buffer_span(&stub), start));
  buffer_release(&stub);
  const bool is_inverted = format->layout == LAYOUT_KEYS_REVERSED;
  if (is_inverted || (format->omits_record && !is_listed)) {
    scratch->size--;
    decode_text_without(scratch->bytes + start, span_after(buffer_span(scratch), start), format->terminator,
                        is_inverted ? UINT8_MAX : 0);
  }

  return buffer_span(scratch);
}

static struct span key_part(const struct row *row) { return (struct span){row->bytes, row->key_end}; }
static struct span line_part(const struct row *row) {
  return (struct span){row->bytes + row->key_end, row->size - row->key_end};
}

size_t row_long_parts_size(const struct row *row) {
  return long_text_size(key_part(row)) + long_text_size(line_part(row));
}

struct span row_join_long_parts(const struct row_format *format, const struct row *row, struct buffer *scratch) {
  scratch->size = 0;
  (void)buffer_reserve(scratch, row_long_parts_size(row));
  long_text_restore(scratch, line_part(row));
  const size_t before = scratch->size -= row->key_end > 1;
  long_text_restore(scratch, key_part(row));
  scratch->size--;
  decode_text_without(scratch->bytes + before, span_after(buffer_span(scratch), before), format->terminator, 0);
  return buffer_span(scratch);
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
