/* Spaces and character forms that spreadsheets leave in cells. */
#ifndef OVCSORT_KEY_TYPE_CELL_TEXT_H
#define OVCSORT_KEY_TYPE_CELL_TEXT_H

#include "base/buffer.h"

/* If the text starts with one of the words, removes that and returns true. */
bool cell_take_any(struct span *text, const char *const *words, size_t count);

/* The same for one space of any kind, no-break ones included. */
bool cell_take_space(struct span *text);

static inline bool cell_starts_with_digit(struct span text) { return text.size > 0 && byte_is_digit(text.bytes[0]); }

static inline void cell_skip_spaces(struct span *text) {
  while (!cell_starts_with_digit(*text) && cell_take_space(text)) continue;
}

/* The text without such spaces at either end. */
struct span cell_trim(struct span text);

/* The text with the full-width forms of East Asian input methods as ASCII: itself, or the contents of `scratch`. */
struct span cell_narrow(struct span text, struct buffer *scratch);

#endif
