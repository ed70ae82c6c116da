#include "base/buffer.h"

#include "base/text_memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void buffer_grow(struct buffer *buffer, size_t capacity) {
  buffer->capacity = size_max(capacity, buffer->capacity + buffer->capacity / 2);
  buffer->bytes = text_memory_grow(buffer->bytes, buffer->capacity + BYTES_PADDING);
}

void buffer_append(struct buffer *buffer, struct span text) {
  uint8_t *const end = buffer_reserve(buffer, text.size);
  if (text.size) memcpy(end, text.bytes, text.size);
  buffer->size += text.size;
}

void buffer_drop_front(struct buffer *buffer, size_t size) {
  buffer->size -= size;
  if (size && buffer->size) memmove(buffer->bytes, buffer->bytes + size, buffer->size);
}

size_t buffer_append_number(struct buffer *buffer, uint64_t number) {
  const size_t count = number_digit_count(number);
  buffer_end_at(buffer, number_write(buffer_reserve(buffer, count), number, count));
  return count;
}

void buffer_print(struct buffer *buffer, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text = NULL;
  const int size = vasprintf(&text, format, arguments);
  va_end(arguments);
  if (size < 0) memory_exhausted();
  buffer_append(buffer, (struct span){(const uint8_t *)text, (size_t)size});
  free(text);
}

char *buffer_take_string(struct buffer *buffer) {
  buffer_append_byte(buffer, '\0');
  char *const string = memcpy(memory_allocate(buffer->size), buffer->bytes, buffer->size);
  buffer_release(buffer);
  return string;
}

void buffer_splice(struct buffer *buffer, size_t at, size_t size, struct span text) {
  (void)buffer_reserve(buffer, size_excess(text.size, size));
  if (text.size != size) memmove(buffer->bytes + at + text.size, buffer->bytes + at + size, buffer->size - at - size);
  if (text.size > 0) memcpy(buffer->bytes + at, text.bytes, text.size);
  buffer->size = buffer->size - size + text.size;
}

void buffer_reset(struct buffer *buffer, size_t usual) {
  if (buffer->capacity / 4 > usual) buffer_release(buffer);
  buffer->size = 0;
}

void buffer_release(struct buffer *buffer) {
  text_memory_free(buffer->bytes);
  *buffer = (struct buffer){0};
}

void buffer_shrink(struct buffer *buffer) {
  struct buffer kept = {0};
  buffer_assign(&kept, buffer_span(buffer));
  buffer_swap(&kept, buffer);
  buffer_release(&kept);
}

void buffer_append_choices(struct buffer *buffer, const char *const *words, size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (i > 0) buffer_append(buffer, span_of_string(i + 1 < count ? ", " : " or "));
    buffer_append(buffer, span_of_string(words[i]));
  }
}
