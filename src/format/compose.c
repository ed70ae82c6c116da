#include "format/compose.h"

static ALWAYS_INLINE void add_as_it_is(struct composer *composer, struct span text) {
  uint8_t *const at = buffer_reserve(&composer->line, 1 + text.size);
  *at = record_joiner(composer->dialect);
  bytes_copy(at + 1, text.bytes, text.size);
  composer->line.size += 1 + text.size;
}

void compose_cell(struct composer *composer, struct cell cell) {
  const struct dialect *const dialect = composer->dialect;
  /* A number needs quotes only if its decimal mark is the separator too. */
  if (cell.spelling == SPELLED_AS_READ ||
      (cell.spelling == SPELLED_AS_NUMBER && span_find(cell.text, record_joiner(dialect)) == cell.text.size)) {
    add_as_it_is(composer, cell.text);
    return;
  }
  buffer_append_byte(&composer->line, record_joiner(dialect));
  composer->misfits += !dialect->format->append_value(&composer->line, dialect, cell.text);
}

static ALWAYS_INLINE bool is_spelled_alike(const struct dialect *a, const struct dialect *b) {
  return !format_has_cells(a->format) ||
         (a->separator == b->separator && quoting_equal(dialect_quoting(a), dialect_quoting(b)));
}

void compose_fields(struct composer *composer, struct fields *fields, size_t first, size_t end) {
  const bool is_alike = fields && is_spelled_alike(composer->dialect, &fields->dialect);
  if (LIKELY(is_alike && end <= fields->count && fields->dialect.separator == composer->dialect->separator &&
             fields->dialect.separator != SEPARATOR_BLANKS)) {
    add_as_it_is(composer, span_between(fields_raw(fields, first).bytes, span_end(fields_raw(fields, end - 1))));
    return;
  }
  for (size_t field = first; field < end; field++) {
    if (!fields)
      buffer_append_byte(&composer->line, record_joiner(composer->dialect));
    else if (is_alike)
      add_as_it_is(composer, fields_cell(fields, field));
    else
      compose_cell(composer, (struct cell){fields_value(fields, field), SPELLED_AS_TEXT});
  }
}
