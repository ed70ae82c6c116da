/* What all key encodings share.
 *
 * Each type of key becomes bytes whose order is the order of the values, and of which none is a prefix of another.
 * So the keys of a record can stand end to end, and a key is reversed by inverting its bytes. An encoder writes at
 * `out`, with padding, and returns the end. The text that it reads has padding too. */
#ifndef OVCSORT_KEY_ENCODING_H
#define OVCSORT_KEY_ENCODING_H

#include "base/bytes.h"

/* What the key of a cell starts with, whatever its direction. The values of a type that can fail need no tag: their
 * first bytes lie between CELL_TAG_EMPTY_FIRST and CELL_TAG_TEXT. */
enum cell_tag {
  CELL_TAG_NO_MORE_CELLS_FIRST,
  CELL_TAG_EMPTY_FIRST,
  CELL_TAG_TEXT = 0xf8,
  CELL_TAG_OTHER,
  CELL_TAG_EMPTY,
  CELL_TAG_NO_MORE_CELLS
};

/* No encoding of a text of this size is longer, except for collation weights. */
static inline size_t encoding_bound(size_t size) { return 3 * size + 48; }

static ALWAYS_INLINE void encoding_invert(uint8_t *start, const uint8_t *end) {
  for (; start < end; start += sizeof(bytes_vector)) bytes_store_vector(start, ~bytes_load_vector(start));
}

/* The low `size` bytes of the value (1 to 8), most significant first. */
static ALWAYS_INLINE uint8_t *encode_integer(uint8_t *out, uint64_t value, size_t size) {
  bytes_store_big(out, value << (64 - 8 * size));
  return out + size;
}

/* The bytes that a value takes; one for zero. */
static ALWAYS_INLINE size_t encoding_integer_size(uint64_t value) {
  return (size_t)(71 - __builtin_clzll(value | 1)) / 8;
}

/* Text that lacks one byte value, as a line lacks its terminator. The bytes below that one move up, which frees zero
 * to mark the end. */
static ALWAYS_INLINE uint8_t *encode_text_without(uint8_t *out, struct span text, uint8_t absent) {
  size_t step = 0;
  do {
#pragma GCC unroll 2
    for (size_t at = step; at < step + BYTES_WINDOW; at += sizeof(bytes_vector)) {
      const bytes_vector bytes = bytes_load_vector(text.bytes + at);
      bytes_store_vector(out + at, bytes - (bytes_vector)(bytes < absent));
    }
  } while ((step += BYTES_WINDOW) < text.size);
  out[text.size] = 0;
  return out + text.size + 1;
}

/* Restores a text of this size from that encoding, XORed with `inversion`. Its steps are as long as the padding allows,
 * so that their number seldom varies from line to line. */
static ALWAYS_INLINE void decode_text_without(uint8_t *out, struct span encoded, uint8_t absent, uint8_t inversion) {
  for (size_t step = 0; step < encoded.size; step += BYTES_PADDING) {
#pragma GCC unroll 4
    for (size_t at = step; at < step + BYTES_PADDING; at += sizeof(bytes_vector)) {
      const bytes_vector bytes = bytes_load_vector(encoded.bytes + at) ^ inversion;
      bytes_store_vector(out + at, bytes + (bytes_vector)(bytes <= absent));
    }
  }
}

/* Any text. Zero marks the end, and the bytes 0 and 1 become 1 1 and 1 2. */
static ALWAYS_INLINE uint8_t *encode_text(uint8_t *out, struct span text) {
  if (LIKELY(text.size < BYTES_WINDOW) &&
      LIKELY(((bytes_match(text.bytes, 0) | bytes_match(text.bytes, 1)) & ((1U << text.size) - 1)) == 0)) {
    memcpy(out, text.bytes, BYTES_WINDOW);
    out += text.size;
  } else {
    for (size_t at = 0; at < text.size; at++) {
      const bool escaped = text.bytes[at] < 2;
      *out = 1;
      out += escaped;
      *out++ = (uint8_t)(text.bytes[at] + escaped);
    }
  }
  *out = 0;
  return out + 1;
}

#endif
