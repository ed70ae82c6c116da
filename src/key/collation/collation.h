/* The locale's order of text, as normalized keys.
 *
 * The order is defined by strcoll, which compares in levels: first the base letters, then accents, then case, then
 * punctuation. Calling it for every comparison is what makes GNU sort slow in a locale. strxfrm should turn a text into
 * bytes with the same order, but its keys are several times as long as the text, it is slow, and in glibc its later
 * levels can contradict strcoll. Its first level does not.
 *
 * So a text's key is its first-level weights alone, and strcoll resolves the ties, which are rare except among equal
 * texts (see ties.h). A text's weights are those of its collating elements, end to end, so strxfrm is asked only once
 * for each element, and ASCII is translated by a table, in vectors.
 *
 * Where the C library does not tell what the elements are, or where a self-check fails, keys are empty and strcoll does
 * everything. That is slow, but gives the same order. */
#ifndef OVCSORT_KEY_COLLATION_COLLATION_H
#define OVCSORT_KEY_COLLATION_COLLATION_H

#include "base/buffer.h"

/* For the current locale; NULL if its order is that of the bytes. Release it with free. */
struct collation *collation_create(void);

/* Until this is called keys are empty, which is quicker for a few records. Call it before any key is made. */
void collation_learn(struct collation *collation);

/* One thread's memory of the elements it has met. Set `collation`; the rest starts as zero. */
struct collator {
  const struct collation *collation;
  size_t most_weights; /* if not 0, keys are cut here already, and compare only with others that are cut alike */
  struct known_element *known;
  struct buffer scratch;
};

void collator_release(struct collator *collator);

/* Appends the weights, none of whose bytes is zero, of a text that has padding. */
void collator_append_weights(struct collator *collator, struct span text, struct buffer *key);

/* The full order. A NUL follows each text, and may be in it too. */
int collation_compare(struct span a, struct span b);

/* Appends all of strxfrm's key. */
void collation_transform(const char *text, struct buffer *key);

#endif
