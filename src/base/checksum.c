#include "base/checksum.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

_Static_assert(XXH_VERSION_NUMBER >= 800, "the checksums in .ovc files are those of xxHash 0.8 and later");

uint64_t checksum_of(struct span text, uint64_t seed) { return XXH3_64bits_withSeed(text.bytes, text.size, seed); }
