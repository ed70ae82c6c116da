/* A fast 64-bit hash: XXH3, whose values are the same in every release of xxHash since 0.8. */
#ifndef OVCSORT_BASE_CHECKSUM_H
#define OVCSORT_BASE_CHECKSUM_H

#include "base/bytes.h"

uint64_t checksum_of(struct span text, uint64_t seed);

/* The same, with seed 0, of a text that comes in pieces. It ends at the first empty one. */
uint64_t checksum_of_pieces(struct span (*next)(void *context), void *context);

#endif
