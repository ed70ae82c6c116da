#include "base/checksum.h"

#include <libdeflate.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

_Static_assert(XXH_VERSION_NUMBER >= 800, "the checksums in .ovc files are those of xxHash 0.8 and later");

uint64_t checksum_of(struct span text, uint64_t seed) { return XXH3_64bits_withSeed(text.bytes, text.size, seed); }

uint32_t checksum_of_temp(struct span text, uint32_t before) {
  return text.size > 0 ? libdeflate_adler32(before, text.bytes, text.size) : before;
}

uint64_t checksum_of_pieces(struct span (*next)(void *context), void *context) {
  XXH3_state_t state;
  (void)XXH3_64bits_reset(&state); /* Like the next, it fails only for a NULL argument. */
  for (struct span piece; (piece = next(context)).size > 0;) (void)XXH3_64bits_update(&state, piece.bytes, piece.size);
  return XXH3_64bits_digest(&state);
}
