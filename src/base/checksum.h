/* Hashes and checksums. */
#ifndef OVCSORT_BASE_CHECKSUM_H
#define OVCSORT_BASE_CHECKSUM_H

#include "base/bytes.h"

/* XXH3, whose values are the same in every release of xxHash since 0.8. */
uint64_t checksum_of(struct span text, uint64_t seed);

/* The same, with seed 0, of a text that comes in pieces. It ends at the first empty one. */
uint64_t checksum_of_pieces(struct span (*next)(void *context), void *context);

/* For temp files, whose every byte is summed twice: Adler-32, which libdeflate computes five times as fast. It goes on
 * from the sum of the text before, or from 0. */
uint32_t checksum_of_temp(struct span text, uint32_t before);

#endif
