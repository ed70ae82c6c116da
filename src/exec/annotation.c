#include "exec/annotation.h"

#include "format/scanner.h"

#include <wchar.h>
#include <wctype.h>

/* Columns on a terminal. A tab is shown as one character, and so is a byte that is none. */
static size_t width_of(struct span text) {
  size_t width = 0;
  mbstate_t state = {0};
  while (text.size > 0) {
    wchar_t character = text.bytes[0];
    size_t size = mbrtowc(&character, (const char *)text.bytes, text.size, &state);
    if (size > text.size) {
      size = size == (size_t)-2 ? text.size : 1;
      state = (mbstate_t){0};
      width++;
    } else {
      width +=
          wcwidth(character) >= 0 ? (size_t)wcwidth(character) : character == L'\t' || !iswcntrl((wint_t)character);
    }
    text = span_after(text, size_max(size, 1));
  }
  return width;
}

static void append_repeated(struct buffer *out, uint8_t byte, size_t count) {
  memset(buffer_reserve(out, count), byte, count);
  out->size += count;
}

static void underline(struct buffer *out, struct span record, struct span part) {
  const size_t width = width_of(part);
  append_repeated(out, ' ', width_of(span_between(record.bytes, part.bytes)));
  append_repeated(out, '_', width);
  /* GNU sort's words, since they are part of the output that scripts compare. */
  buffer_append(out, span_of_string(width ? "\n" : "^ no match for key\n"));
}

/* The part of the record that decides the key's value. */
static struct span used_part(struct encoder *encoder, const struct key *key) {
  if (key->is_cell) {
    const size_t start = fields_start(&encoder->fields, key->first_field);
    return span_after(span_first(encoder->fields.record, fields_end(&encoder->fields, key->last_field)), start);
  }
  struct span text = key_locate(key, &encoder->fields);
  if (!key->type || !key->type->used_size) return text;
  /* For a key that ends before it starts, GNU sort points to the place after any blanks there. */
  const struct key up_to_end = {
      .last_field = key->last_field, .taken = key->taken, .flags = key->flags & KEY_SKIP_END_BLANKS};
  if (span_end(key_locate(&up_to_end, &encoder->fields)) < text.bytes)
    return span_first(span_skip_blanks(span_between(text.bytes, span_end(encoder->fields.record))), 0);
  text = span_skip_blanks(text);
  return span_first(text, key->type->used_size(text, &encoder->context));
}

void annotation_append(struct buffer *out, const struct plan *plan, struct span records) {
  const struct ordering *const ordering = &plan->orderings[LEFT];
  struct encoder encoder;
  struct scanner scanner;
  plan_init_encoder(plan, LEFT, &encoder);
  scanner_start(&scanner, plan_dialect(plan, LEFT), records);
  for (struct span record; scanner_next_line(&scanner, &record);) {
    for (size_t at = 0; at < record.size; at++)
      buffer_append_byte(out, record.bytes[at] == '\t' ? '>' : record.bytes[at]);
    buffer_append_byte(out, '\n');
    encoder_split(&encoder, record);
    for (size_t i = 0; i < ordering->key_count; i++) underline(out, record, used_part(&encoder, &ordering->keys[i]));
    if (ordering->compares_lines) underline(out, record, record);
  }
  encoder_release(&encoder);
}
