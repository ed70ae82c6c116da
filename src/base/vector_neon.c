/* The vector routines for NEON, which every aarch64 processor has. */
#include "base/vector_kernel.h"

#ifdef BYTES_NEON
static ALWAYS_INLINE uint64_t match_neon(const uint8_t *block, uint8_t byte) {
  return bytes_match(block, byte) | (uint64_t)bytes_match(block + BYTES_WINDOW, byte) << BYTES_WINDOW;
}

static size_t count_neon(struct span text, uint8_t byte) { return vector_count_with(match_neon, text, byte); }

static enum csv_verdict judge_csv_neon(struct span text, struct csv_bytes csv, size_t most_separators) {
  return vector_judge_csv_with(match_neon, text, csv, most_separators);
}

static size_t find_unquoted_neon(struct span text, size_t from, struct csv_bytes csv, uint32_t *positions,
                                 size_t enough) {
  return vector_find_unquoted_with(match_neon, text, from, csv, positions, enough);
}

static size_t find_neon(struct span text, size_t from, uint8_t byte, uint32_t *positions, size_t enough) {
  return vector_find_with(match_neon, vector_list_block, text, from, byte, positions, enough);
}

/* Ranks 8 words at a time. */
static void rank_neon(const uint64_t *words, size_t count, uint8_t *ranks) {
  enum { LANES = 2, VECTORS = 4 };
  for (size_t first = 0; first < count; first += (size_t)LANES * VECTORS) {
    const uint64x2x4_t mine = vld1q_u64_x4(words + first);
    uint64x2_t less[VECTORS] = {{0}};
    for (size_t j = 0; j < count; j++) {
      const uint64x2_t other = vdupq_n_u64(words[j]);
#pragma GCC unroll 4
      for (size_t v = 0; v < VECTORS; v++) less[v] = vsubq_u64(less[v], vcltq_u64(other, mine.val[v]));
    }
    const uint32x4_t low = vcombine_u32(vmovn_u64(less[0]), vmovn_u64(less[1]));
    const uint32x4_t high = vcombine_u32(vmovn_u64(less[2]), vmovn_u64(less[3]));
    vst1_u8(ranks + first, vmovn_u16(vcombine_u16(vmovn_u32(low), vmovn_u32(high))));
  }
}

const struct vector_routines *vector_native_version(size_t number) {
  static const struct vector_routines neon = {
      "neon",         VECTOR_BASELINE,           count_neon, find_neon, find_unquoted_neon,
      judge_csv_neon, vector_translate_portable, rank_neon,  24};
  return number == 0 ? &neon : NULL;
}
#endif
