/*
 * Stubs (io/long_text.h) for keys, which sort exactly as the whole keys would.
 *
 * Two long keys that differ in their first bytes are ordered by those, as is a long one and a short one. Those that do
 * not are ordered by their labels (long_index.h). Equal keys get equal stubs. So the engine and the operators need not
 * know of long keys at all.
 */
#ifndef OVCSORT_KEY_LONG_KEY_H
#define OVCSORT_KEY_LONG_KEY_H

#include "io/long_text.h"

/* Replaces the bytes from `start` on, which exceed the limit, by their stub. */
void long_key_shorten(const struct long_writer *writer, struct buffer *bytes, size_t start);

static ALWAYS_INLINE void long_key_shorten_if_long(const struct long_writer *writer, struct buffer *bytes,
                                                   size_t start) {
  if (long_writer_exceeds(writer, bytes->size - start)) long_key_shorten(writer, bytes, start);
}

/* Appends the stub of a text that exceeds the limit and has padding. */
void long_key_append_stub(const struct long_writer *writer, struct buffer *out, struct span text);

/* How a key is made of plain text: by encode_text_without, and perhaps inverted. */
struct plain_key {
  uint8_t absent;
  bool is_inverted;
};

/* Appends the stub of such a key, for a text that has padding and is no shorter than the limit. Only its first bytes
 * are encoded. Its tail is stored as it is, since the label orders it. */
void long_key_append_plain(const struct long_writer *writer, struct buffer *out, struct span text,
                           struct plain_key form);

/* The text of such a key, which may be a stub or not, and has padding. Its head is put in `scratch`. */
struct long_text long_key_plain_text(struct span key, size_t limit, struct plain_key form, struct buffer *scratch);

static inline size_t long_key_plain_size(struct span key, size_t limit) {
  return key.size > limit ? long_text_size(long_text_of(key, limit)) : key.size - 1;
}

#endif
