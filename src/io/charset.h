/* Conversion between character sets, by iconv. */
#ifndef OVCSORT_IO_CHARSET_H
#define OVCSORT_IO_CHARSET_H

#include "base/buffer.h"

/* Returns NULL, with the cause in errno, if the C library has no such converter. */
struct charset_converter *charset_open(const char *from, const char *to);
void charset_close(struct charset_converter *converter);

/* Appends the converted text, up to the first invalid or unfinished character, and returns how much of it that was. */
size_t charset_convert(struct charset_converter *converter, struct span text, struct buffer *converted);

/* The size of the UTF-8 character that the text starts with, or 0 if it starts with none. */
static inline size_t charset_utf8_size(struct span text) {
  if (text.size == 0) return 0;
  const uint8_t lead = text.bytes[0];
  if (lead < 0x80) return 1;
  const size_t size = (size_t)2 + (lead >= 0xe0) + (lead >= 0xf0);
  if (lead < 0xc2 || lead > 0xf4 || size > text.size) return 0;
  for (size_t at = 1; at < size; at++)
    if ((text.bytes[at] & 0xc0) != 0x80) return 0;
  return size;
}

bool charset_is_utf8(struct span text);

#endif
