#include "plan/row_layout.h"

#include "base/report.h"

void row_report_too_large(const char *input_name) {
  report_failure("%s: a record and its keys take more than the limit of 3.9 GiB (use fewer or shorter keys)",
                 input_name);
}

/* The part byte is the part's number plus one, which leaves zero for a bound that precedes the whole group. */
size_t row_add_part_key(struct encoded out, size_t start, size_t part, struct span value) {
  size_t key_start;
  struct buffer *const bytes = encoded_begin_bytes(out, &key_start);
  buffer_append_byte(bytes, (uint8_t)(part + 1));
  buffer_end_at(bytes, encode_text(buffer_reserve(bytes, encoding_bound(value.size)), value));
  encoded_end_bytes(out, bytes, key_start, false);
  if (bytes == out.bytes) return key_start - start;
  return row_key_end(LAYOUT_COMPARED, out.bytes->size - start) + ROW_SEQUENCE_SIZE + key_start;
}

static size_t part_position(struct span row) { return bytes_load32(span_end(row) - sizeof(uint32_t)); }
size_t row_part(struct span row) { return row.bytes[part_position(row)] - (size_t)1; }
void row_lower_to_group_start(uint8_t *bytes, size_t size) { bytes[part_position((struct span){bytes, size})] = 0; }

void row_combine_states(const void *context, struct buffer *row, size_t payload_start, struct span later) {
  const struct row_format *const format = context;
  INVARIANT(format->aggregation && !format->has_tag);
  if (format->has_parts && row_part(buffer_span(row)) > 0) return;
  if (format->layout == LAYOUT_COMPARED) {
    payload_start = (size_t)(ties_body(span_after(buffer_span(row), payload_start)).bytes - row->bytes);
    later = ties_body(later);
  }
  aggregation_combine(format->aggregation, row, payload_start, later);
}
