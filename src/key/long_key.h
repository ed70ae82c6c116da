/*
 * Stubs (io/long_text.h) for keys, which sort exactly as the whole keys would.
 *
 * Two long keys that differ in their first bytes are ordered by those, as is a long one and a short one. For those that
 * do not, an index holds all long keys in order, and gives each new one a label between those of its neighbours. Labels
 * never change, since there is always room between two. A key that has come before gets the same stub again. So the
 * engine and the operators need not know of long keys at all.
 *
 * The index takes about 64 bytes for each different long key. A process has one, which any thread may use.
 */
#ifndef OVCSORT_KEY_LONG_KEY_H
#define OVCSORT_KEY_LONG_KEY_H

#include "io/long_text.h"

/* Replaces the bytes from `start` on, which exceed the limit, by their stub. */
void long_key_shorten(struct buffer *bytes, size_t start);

/* Appends the stub of a text that exceeds the limit and has padding. */
void long_key_append_stub(struct buffer *out, struct span text);

/* Empties the index. */
void long_key_release_all(void);

#endif
