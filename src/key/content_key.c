#include "key/content_key.h"

static void append_text(struct buffer *bytes, struct span text) {
  buffer_end_at(bytes, encode_text(buffer_reserve(bytes, encoding_bound(text.size)), text));
}

static struct span value_of(struct encoder *encoder, size_t field) {
  const struct span value = fields_value(&encoder->fields, field);
  return null_texts_match(&encoder->ordering->environment.nulls, value) ? span_first(value, 0) : value;
}

/* Empty cells at the end count as missing, as they do in the default order of a table. */
static void append_cells(struct encoder *encoder, struct column_map columns, struct buffer *bytes) {
  size_t end = bytes->size;
  for (size_t column = 0; column < size_max(columns.count, encoder->fields.count); column++) {
    const struct span value = value_of(encoder, column_map_place(columns, column));
    buffer_append_byte(bytes, value.size > 0 ? CELL_TAG_TEXT : CELL_TAG_EMPTY);
    if (value.size == 0) continue;
    append_text(bytes, value);
    end = bytes->size;
  }
  bytes->size = end;
  buffer_append_byte(bytes, CELL_TAG_NO_MORE_CELLS);
}

void content_key_append(struct encoder *encoder, struct column_map columns, struct encoded out) {
  const struct fields *const fields = &encoder->fields;
  const struct record_format *const format = fields->dialect.format;
  size_t start;
  struct buffer *const bytes = encoded_begin_bytes(out, &start);
  if (format->append_canonical) {
    if (!fields->fault) format->append_canonical(bytes, fields->record, &encoder->filtered);
    buffer_append_byte(bytes, 0); /* Such a text has no control bytes. */
  } else if (format->has_named_fields) {
    append_cells(encoder, columns, bytes);
  } else {
    buffer_end_at(bytes, encode_text_without(buffer_reserve(bytes, fields->record.size + 1), fields->record,
                                             fields->dialect.terminator));
  }
  encoded_end_bytes(&encoder->longs, out, bytes, start, false);
  if (bytes == out.bytes) long_key_shorten_if_long(&encoder->longs, bytes, start);
}
