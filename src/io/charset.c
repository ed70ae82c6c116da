#include "io/charset.h"

#include <iconv.h>
#include <stdlib.h>

/* No byte becomes more than this many in another character set. */
enum { MOST_GROWTH = 4 };

struct charset_converter {
  iconv_t handle;
};

struct charset_converter *charset_open(const char *from, const char *to) {
  iconv_t handle = iconv_open(to, from);
  if ((intptr_t)handle == -1) return NULL;
  struct charset_converter *const converter = memory_allocate(sizeof *converter);
  converter->handle = handle;
  return converter;
}

void charset_close(struct charset_converter *converter) {
  (void)iconv_close(converter->handle);
  free(converter);
}

size_t charset_convert(struct charset_converter *converter, struct span text, struct buffer *converted) {
  char *in = span_for_library(text);
  size_t left = text.size;
  size_t room = MOST_GROWTH * text.size;
  char *out = (char *)buffer_reserve(converted, room);
  (void)iconv(converter->handle, &in, &left, &out, &room); /* `left` tells how it went. */
  buffer_end_at(converted, (uint8_t *)out);
  return text.size - left;
}

bool charset_is_utf8(struct span text) {
  for (size_t size; (size = charset_utf8_size(text)) > 0;) text = span_after(text, size);
  return text.size == 0;
}
