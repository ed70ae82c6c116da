/*
 * Stubs (io/long_text.h) for keys, which sort exactly as the whole keys would.
 *
 * Two long keys that differ in their first bytes are ordered by those, as is a long one and a short one. For those that
 * do not, an index holds all long keys in order, and gives each new one a label between those of its neighbours. Labels
 * never change, since there is always room between two. A key that has come before gets the same stub again. So the
 * engine and the operators need not know of long keys at all.
 *
 * The index takes about 100 bytes for each different long key. A process has one, which any thread may use.
 */
#ifndef OVCSORT_KEY_LONG_KEY_H
#define OVCSORT_KEY_LONG_KEY_H

#include "io/long_text.h"

/* Replaces the bytes from `start` on, which exceed the limit, by their stub. */
void long_key_shorten(struct buffer *bytes, size_t start);

/* Appends the stub of a text that exceeds the limit and has padding. */
void long_key_append_stub(struct buffer *out, struct span text);

/* How a key is made of plain text: by encode_text_without, and perhaps inverted. */
struct plain_key {
  uint8_t absent;
  bool is_inverted;
};

/* Appends the stub of such a key, for a text that has padding and is no shorter than the limit. Only its first bytes
 * are encoded. Its tail is stored as it is, since the label orders it. */
void long_key_append_plain(struct buffer *out, struct span text, struct plain_key form);

/* The text of such a key, which may be a stub or not, and has padding. Its head is put in `scratch`. */
struct long_text long_key_plain_text(struct span key, struct plain_key form, struct buffer *scratch);

static inline size_t long_key_plain_size(struct span key) {
  return long_text_exceeds(key.size) ? long_text_size(long_text_of(key)) : key.size - 1;
}

/* Empties the index. */
void long_key_release_all(void);

#endif
