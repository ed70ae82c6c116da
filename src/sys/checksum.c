#include "sys/checksum.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

uint64_t checksum_of(struct span text, uint64_t seed) { return XXH3_64bits_withSeed(text.bytes, text.size, seed); }
