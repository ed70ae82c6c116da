/* A set of byte strings, which are numbered in the order in which they were added. */
#ifndef OVCSORT_BASE_TEXT_SET_H
#define OVCSORT_BASE_TEXT_SET_H

#include "base/buffer.h"

#define TEXT_SET_NONE SIZE_MAX

/* All zero is an empty one. */
struct text_set {
  struct buffer texts; /* end to end */
  size_t *ends;
  size_t capacity; /* of `ends` */
  size_t count;
  size_t *slots; /* a text's number plus one, or 0 */
  size_t slot_count;
};

/* Returns the text's number, which is a new one unless the set has it already. */
size_t text_set_add(struct text_set *set, struct span text);

/* Returns the text's number, or TEXT_SET_NONE. */
size_t text_set_find(const struct text_set *set, struct span text);

void text_set_clear(struct text_set *set);
void text_set_release(struct text_set *set);

#endif
