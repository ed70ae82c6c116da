#include "key/type/cell_text.h"

/* The last is the no-break space of Windows code pages. */
static const char *const spaces[] = {" ", "\t", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x89", "\xe2\x80\x87", "\xa0"};

bool cell_take_any(struct span *text, const char *const *words, size_t count) {
  for (size_t i = 0; i < count && text->size > 0; i++) {
    if (text->bytes[0] != (uint8_t)words[i][0] || !span_starts_with(*text, span_of_string(words[i]))) continue;
    *text = span_after(*text, strlen(words[i]));
    return true;
  }
  return false;
}

bool cell_take_space(struct span *text) { return cell_take_any(text, spaces, COUNT_OF(spaces)); }

struct span cell_trim(struct span text) {
  cell_skip_spaces(&text);
  for (size_t i = 0; i + 1 < COUNT_OF(spaces) && text.size > 0 && !byte_is_digit(text.bytes[text.size - 1]);) {
    const struct span space = span_of_string(spaces[i++]);
    if (text.size < space.size || !span_equal(span_after(text, text.size - space.size), space)) continue;
    text.size -= space.size;
    i = 0;
  }
  return text;
}

/* U+FF01 to U+FF5E, which start with EF BC or EF BD, are "!" to "~". */
struct span cell_narrow(struct span text, struct buffer *scratch) {
  if (span_find(text, 0xef) == text.size) return text;
  scratch->size = 0;
  while (text.size > 0) {
    const int narrow =
        text.size >= 3 && text.bytes[0] == 0xef ? ' ' + (text.bytes[1] - 0xbc) * 64 + (text.bytes[2] - 0x80) : 0;
    const bool is_wide = narrow > ' ' && narrow <= '~';
    buffer_append_byte(scratch, is_wide ? (uint8_t)narrow : text.bytes[0]);
    text = span_after(text, is_wide ? 3 : 1);
  }
  return buffer_span(scratch);
}
