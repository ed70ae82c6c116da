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
  return !a->format->detects_dialect ||
         (a->separator == b->separator && quoting_equal(dialect_quoting(a), dialect_quoting(b)));
}

static NEVER_INLINE void compose_each(struct composer *composer, struct fields *fields, struct field_stretch stretch) {
  const bool is_alike = fields && is_spelled_alike(composer->dialect, &fields->dialect);
  for (size_t field = stretch.first; field < stretch.end; field++) {
    if (!fields)
      buffer_append_byte(&composer->line, record_joiner(composer->dialect));
    else if (is_alike)
      add_as_it_is(composer, fields_cell(fields, field));
    else
      compose_cell(composer, (struct cell){fields_value(fields, field), SPELLED_AS_TEXT});
  }
}

/* Neighbouring fields that are spelled as the new record needs them are copied as one. */
void compose_stretches(struct composer *composer, struct fields *fields, const struct field_stretch *stretches,
                       size_t count) {
  const struct dialect *const dialect = composer->dialect;
  const bool may_copy = fields && !fields->starts && fields->dialect.separator == dialect->separator &&
                        dialect->separator != SEPARATOR_BLANKS && is_spelled_alike(dialect, &fields->dialect);
  for (const struct field_stretch *stretch = stretches; stretch < stretches + count; stretch++) {
    if (UNLIKELY(!may_copy || stretch->end > fields->count)) {
      compose_each(composer, fields, *stretch);
      continue;
    }
    const size_t start = stretch->first > 0 ? fields->ends[stretch->first - 1] + (size_t)1 : 0;
    add_as_it_is(composer, span_after(span_first(fields->record, fields->ends[stretch->end - 1]), start));
  }
}
