/* What a key's bytes leave undecided in a locale: the text that strcoll must see, and all the keys after it.
 *
 * It is a list of segments, each a kind, a size, that many bytes and a NUL; and then an end tag. Records whose key
 * bytes are equal have lists of the same kinds of segments, up to the first segment in which they differ. A long
 * segment is a stub (io/long_text.h); if it is to be collated, its kind says so. */
#ifndef OVCSORT_KEY_TIES_H
#define OVCSORT_KEY_TIES_H

#include "base/buffer.h"
#include "key/long_key.h"

enum tie_kind {
  TIE_END,           /* something else follows the list */
  TIE_END_WITH_LINE, /* nothing follows, and the last segment is the record itself */
  TIE_BYTES,
  TIE_COLLATED,
  TIE_COLLATED_REVERSED,
  TIE_IS_STUB = 0x80 /* may be added to the last two */
};

enum { TIE_HEADER_SIZE = 5 };

/* Begins a segment, whose bytes the caller appends. Returns what ties_end_segment needs. */
static inline size_t ties_begin_segment(struct buffer *ties, uint8_t kind) {
  *buffer_reserve(ties, TIE_HEADER_SIZE) = kind;
  return ties->size += TIE_HEADER_SIZE;
}

static inline void ties_end_segment(struct buffer *ties, size_t start) {
  bytes_store32(ties->bytes + start - sizeof(uint32_t), (uint32_t)(ties->size - start));
  buffer_append_byte(ties, '\0');
}

static ALWAYS_INLINE uint8_t ties_collated_kind(bool reversed, bool is_stub) {
  return (uint8_t)((reversed ? TIE_COLLATED_REVERSED : TIE_COLLATED) | (is_stub ? TIE_IS_STUB : 0));
}

/* The text has padding. */
static inline void ties_append_text(const struct long_writer *writer, struct buffer *ties, struct span text,
                                    bool reversed) {
  const bool is_long = long_writer_exceeds(writer, text.size);
  const size_t start = ties_begin_segment(ties, ties_collated_kind(reversed, is_long));
  if (is_long)
    long_text_append_stub(writer, ties, text);
  else
    buffer_append_quickly(ties, text);
  ties_end_segment(ties, start);
}

/* Writes a whole list, with its end tag, that is just a record. Returns the end. */
static ALWAYS_INLINE uint8_t *ties_write_line(uint8_t *at, struct span record, uint8_t kind) {
  *at = kind;
  bytes_store32(at + 1, (uint32_t)record.size);
  bytes_copy(at + TIE_HEADER_SIZE, record.bytes, record.size);
  at += TIE_HEADER_SIZE + record.size;
  at[0] = '\0';
  at[1] = TIE_END_WITH_LINE;
  return at + 2;
}

static inline struct span ties_segment(const uint8_t *at) {
  return (struct span){at + TIE_HEADER_SIZE, bytes_load32(at + 1)};
}

/* What follows the list that the text starts with, or else the record in it. */
static inline struct span ties_body(struct span text) {
  struct span segment = text;
  const uint8_t *at = text.bytes;
  for (; *at >= TIE_BYTES; at = span_end(segment) + 1) segment = ties_segment(at);
  return *at == TIE_END ? span_between(at + 1, span_end(text)) : segment;
}

/* The last segment of a list that has an end tag and is not empty. */
static inline struct span ties_last_segment(const uint8_t *at) {
  while (span_end(ties_segment(at))[1] >= TIE_BYTES) at = span_end(ties_segment(at)) + 1;
  return ties_segment(at);
}

/* Orders two lists, as far as the shorter goes. It ignores `context`, and suits a row order. */
int ties_compare(const void *context, struct span a, struct span b);

#endif
