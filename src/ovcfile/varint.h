/* The primitives of the sorted-file format: variable-length integers and sized strings. */
#ifndef OVCSORT_OVCFILE_VARINT_H
#define OVCSORT_OVCFILE_VARINT_H

#include "base/buffer.h"

/* Seven bits a byte, least significant first; the top bit says that more follow. */
static ALWAYS_INLINE void varint_put(struct buffer *out, uint64_t value) {
  uint8_t *at = buffer_reserve(out, 10);
  for (; value >= 0x80; value >>= 7) *at++ = (uint8_t)(value | 0x80);
  *at++ = (uint8_t)value;
  buffer_end_at(out, at);
}

static inline void varint_put_text(struct buffer *out, struct span text) {
  varint_put(out, text.size);
  buffer_append(out, text);
}

/* Reading past the end, or a value out of bounds, sets `failed` and yields zero; so one check at the end will do. */
struct varint_reader {
  struct span rest;
  bool failed;
};

static ALWAYS_INLINE uint64_t varint_get(struct varint_reader *in, uint64_t most) {
  uint64_t value = 0;
  for (unsigned shift = 0; in->rest.size > 0 && shift < 64; shift += 7) {
    const uint8_t byte = in->rest.bytes[0];
    in->rest = span_after(in->rest, 1);
    value |= (uint64_t)(byte & 0x7f) << shift;
    if (byte >= 0x80) continue;
    if (value <= most) return value;
    break;
  }
  in->failed = true;
  return 0;
}

static ALWAYS_INLINE size_t varint_get_size(struct varint_reader *in, size_t most) {
  return (size_t)varint_get(in, most);
}

static ALWAYS_INLINE struct span varint_get_bytes(struct varint_reader *in, size_t size) {
  const struct span bytes = span_first(in->rest, size);
  in->failed |= bytes.size < size;
  in->rest = span_after(in->rest, bytes.size);
  return bytes;
}

static ALWAYS_INLINE struct span varint_get_text(struct varint_reader *in) {
  return varint_get_bytes(in, varint_get_size(in, SIZE_MAX));
}

static inline bool varint_is_finished(const struct varint_reader *in) { return !in->failed && in->rest.size == 0; }

#endif
