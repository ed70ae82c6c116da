/* Growing byte strings. Running out of memory is reported and fatal. */
#ifndef OVCSORT_BASE_BUFFER_H
#define OVCSORT_BASE_BUFFER_H

#include "base/memory.h"

/* A growing byte string with BYTES_PADDING to spare. All zero is an empty one. */
struct buffer {
  uint8_t *bytes;
  size_t size;
  size_t capacity;
};

void buffer_grow(struct buffer *buffer, size_t capacity);
void buffer_append(struct buffer *buffer, struct span text);
/* Removes the first `size` bytes. */
void buffer_drop_front(struct buffer *buffer, size_t size);

static inline size_t number_digit_count(uint64_t number) {
  size_t count = 1;
  for (; number >= 10; number /= 10) count++;
  return count;
}

/* Writes the number as this many decimal digits, and returns their end. */
static inline uint8_t *number_write(uint8_t *out, uint64_t number, size_t digits) {
  for (size_t at = digits; at > 0; number /= 10) out[--at] = (uint8_t)('0' + number % 10);
  return out + digits;
}

/* Appends decimal digits, and returns how many. */
size_t buffer_append_number(struct buffer *buffer, uint64_t number);
PRINTF_LIKE(2) void buffer_print(struct buffer *buffer, const char *format, ...);

/* Appends "a, b or c". */
void buffer_append_choices(struct buffer *buffer, const char *const *words, size_t count);

/* Hands the contents over as a C string, which the caller frees, and leaves the buffer empty. */
char *buffer_take_string(struct buffer *buffer);

/* Replaces `size` bytes at `at` by text that lies elsewhere. */
void buffer_splice(struct buffer *buffer, size_t at, size_t size, struct span text);

/* Empties the buffer, and frees it if something long has grown it far past its `usual` size. */
void buffer_reset(struct buffer *buffer, size_t usual);
void buffer_release(struct buffer *buffer);

/* Gives back the memory that its bytes do not need. */
void buffer_shrink(struct buffer *buffer);

/* Makes room for `extra` more bytes and returns where they go. */
static inline uint8_t *buffer_reserve(struct buffer *buffer, size_t extra) {
  if (UNLIKELY(!buffer->bytes || extra > buffer->capacity - buffer->size)) buffer_grow(buffer, buffer->size + extra);
  return buffer->bytes + buffer->size;
}

static inline void buffer_assign(struct buffer *buffer, struct span text) {
  buffer->size = 0;
  buffer_append(buffer, text);
}

static inline void buffer_append_byte(struct buffer *buffer, uint8_t byte) {
  *buffer_reserve(buffer, 1) = byte;
  buffer->size++;
}

static inline void buffer_append32(struct buffer *buffer, uint32_t value) {
  bytes_store32(buffer_reserve(buffer, sizeof value), value);
  buffer->size += sizeof value;
}

/* buffer_append for text with padding. */
static ALWAYS_INLINE void buffer_append_quickly(struct buffer *buffer, struct span text) {
  bytes_copy(buffer_reserve(buffer, text.size), text.bytes, text.size);
  buffer->size += text.size;
}

/* Takes in what has been written, up to `end`, into room that was reserved. */
static inline void buffer_end_at(struct buffer *buffer, const uint8_t *end) {
  buffer->size = (size_t)(end - buffer->bytes);
}

static inline void buffer_swap(struct buffer *a, struct buffer *b) {
  const struct buffer was_a = *a;
  *a = *b;
  *b = was_a;
}

/* The contents as a C string, which is valid until the buffer changes. */
static inline const char *buffer_string(struct buffer *buffer) {
  *buffer_reserve(buffer, 1) = '\0';
  return (const char *)buffer->bytes;
}

static inline struct span buffer_span(const struct buffer *buffer) {
  return (struct span){buffer->bytes, buffer->size};
}

#endif
