/* xxHash picks its instruction set when it is compiled, so this file compiles it once more. */
#include "base/checksum.h"

#ifdef BYTES_SSE2
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2"))), apply_to = function)
#else
#pragma GCC target("avx2")
#endif

#define XXH_INLINE_ALL
#define XXH_VECTOR XXH_AVX2
#include <xxhash.h>

uint64_t checksum_of_avx2(struct span text, uint64_t seed) { return XXH3_64bits_withSeed(text.bytes, text.size, seed); }

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
