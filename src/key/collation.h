/* The locale's order of text.
 *
 * That order is strcoll's, and whole strxfrm keys can contradict it. Their first level (the base letters) does not.
 * So a text's key is its first-level weights, and strcoll settles the ties. strxfrm is slow, and is asked only once
 * for each collating element; a text's weights are those of its elements, end to end. Where the elements cannot be
 * told, or a self-check fails, keys are empty and strcoll does everything. */
#ifndef OVCSORT_KEY_COLLATION_H
#define OVCSORT_KEY_COLLATION_H

#include "base/buffer.h"

/* For the current locale; NULL if its order is that of the bytes. Release it with free. */
struct collation *collation_create(void);

/* Until this is called keys are empty, which is quicker for a few records. Call it before any key is made. */
void collation_learn(struct collation *collation);

/* One thread's memory of the elements it has met. Set `collation`; the rest starts as zero. */
struct collator {
  const struct collation *collation;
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
