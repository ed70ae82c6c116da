#include "format/compose.h"

void compose_value(struct buffer *out, const struct dialect *dialect, struct span value) {
  compose_empty(out, dialect);
  dialect->format->append_value(out, dialect, value);
}

static ALWAYS_INLINE bool is_spelled_alike(const struct dialect *a, const struct dialect *b) {
  return a->separator == b->separator && quoting_equal(dialect_quoting(a), dialect_quoting(b));
}

void compose_field(struct buffer *out, const struct dialect *dialect, struct fields *fields, size_t field) {
  if (dialect->format->has_cells && !is_spelled_alike(dialect, &fields->dialect)) {
    compose_value(out, dialect, fields_value(fields, field));
    return;
  }
  compose_empty(out, dialect);
  buffer_append_quickly(out, fields_cell(fields, field));
}

void compose_fields(struct buffer *out, const struct dialect *dialect, struct fields *fields, size_t first,
                    size_t end) {
  const bool are_one_span = fields && first < end && end <= fields->count && !fields->starts &&
                            dialect->separator != SEPARATOR_BLANKS && is_spelled_alike(dialect, &fields->dialect);
  if (LIKELY(are_one_span)) {
    compose_empty(out, dialect);
    buffer_append_quickly(out, span_between(fields_raw(fields, first).bytes, span_end(fields_raw(fields, end - 1))));
    return;
  }
  for (size_t field = first; field < end; field++) {
    if (fields)
      compose_field(out, dialect, fields, field);
    else
      compose_empty(out, dialect);
  }
}

void compose_count(struct buffer *out, const struct dialect *dialect, uint64_t count) {
  compose_empty(out, dialect);
  (void)buffer_append_number(out, count);
}

size_t compose_begin_number(struct buffer *out, const struct dialect *dialect) {
  compose_empty(out, dialect);
  return out->size;
}

/* A decimal comma may be the separator too. */
void compose_end_number(struct buffer *out, const struct dialect *dialect, size_t start) {
  if (!dialect->format->has_cells || !memchr(out->bytes + start, dialect->separator, out->size - start)) return;
  struct buffer number = {0};
  buffer_assign(&number, span_after(buffer_span(out), start));
  out->size = start;
  dialect->format->append_value(out, dialect, buffer_span(&number));
  buffer_release(&number);
}

struct span compose_finish(struct buffer *out, const struct dialect *dialect) {
  if (dialect->crlf) buffer_append_byte(out, '\r');
  return span_after(buffer_span(out), 1);
}
