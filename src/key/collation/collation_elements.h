/* Where a text divides into collating elements: mostly characters, but Czech "ch" and Danish "aa" are one each.
 *
 * No function of the C library tells this, and trying pairs of characters cannot cover Unicode. glibc shows its
 * lookup tables through nl_langinfo, and compiled locale files fix their layout. */
#ifndef OVCSORT_KEY_COLLATION_COLLATION_ELEMENTS_H
#define OVCSORT_KEY_COLLATION_COLLATION_ELEMENTS_H

#include "base/bytes.h"

enum { COLLATION_LONGEST_ELEMENT = 256 };

struct collation_elements {
  const uint8_t *by_first_byte;
  const uint8_t *lists;
  bool contracts_ascii; /* some element starts with two ASCII bytes */
};

/* Whether the current locale orders text by its bytes. */
bool collation_elements_are_bytes(void);

/* Returns false if the C library does not tell. */
bool collation_elements_init(struct collation_elements *elements);

/* The size of the element that a text, which is not empty, starts with. */
size_t collation_elements_first(const struct collation_elements *elements, struct span text);

/* The bytes with which a longer element may go on after `start`, as a set that errs on the side of too many. */
uint64_t collation_elements_followers(const struct collation_elements *elements, struct span start);
static inline uint64_t collation_follower_bit(uint8_t byte) {
  return UINT64_C(1) << (byte % 32 + (byte >= 0x80 ? 32 : 0));
}

#endif
