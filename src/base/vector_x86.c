/* The vector routines for AVX2 and AVX-512. */
#include "base/vector_kernel.h"

#ifdef BYTES_SSE2
#include <immintrin.h>

/* glibc has asked the processor already, and asking again is slow in a virtual machine. Its 2.33 has the header
 * without the macro. */
#if __has_include(<sys/platform/x86.h>)
#include <sys/platform/x86.h>
#endif
#ifdef CPU_FEATURE_ACTIVE
#define PROCESSOR_HAS(glibc_name, compiler_name) CPU_FEATURE_ACTIVE(glibc_name)
#else
#define PROCESSOR_HAS(glibc_name, compiler_name) __builtin_cpu_supports(compiler_name)
#endif

#define FOR_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define FOR_AVX512 __attribute__((target("avx512f,avx512bw,bmi,bmi2,popcnt")))
#define FOR_VBMI __attribute__((target("avx512f,avx512bw,avx512vbmi,avx512vbmi2,bmi,bmi2,popcnt")))

FOR_AVX2 static ALWAYS_INLINE uint64_t match_avx2(const uint8_t *block, uint8_t byte) {
  const __m256i wanted = _mm256_set1_epi8((char)byte);
  const __m256i low = _mm256_cmpeq_epi8(_mm256_loadu_si256((const void *)block), wanted);
  const __m256i high = _mm256_cmpeq_epi8(_mm256_loadu_si256((const void *)(block + 32)), wanted);
  return (uint32_t)_mm256_movemask_epi8(low) | (uint64_t)(uint32_t)_mm256_movemask_epi8(high) << 32;
}

FOR_AVX2 static size_t count_avx2(struct span text, uint8_t byte) { return vector_count_with(match_avx2, text, byte); }

FOR_AVX2 static enum csv_verdict judge_csv_avx2(struct span text, struct csv_bytes csv, size_t most_separators) {
  return vector_judge_csv_with(match_avx2, text, csv, most_separators);
}

FOR_AVX2 static size_t find_unquoted_avx2(struct span text, size_t from, struct csv_bytes csv, uint32_t *positions,
                                          size_t enough) {
  return vector_find_unquoted_with(match_avx2, text, from, csv, positions, enough);
}

FOR_AVX2 static size_t find_avx2(struct span text, size_t from, uint8_t byte, uint32_t *positions, size_t enough) {
  return vector_find_with(match_avx2, vector_list_block, text, from, byte, positions, enough);
}

/* A shuffle looks up 16 entries, and gives zero where the index has its top bit. */
FOR_AVX2 static ALWAYS_INLINE __m256i look_up_avx2(__m256i bytes, const uint8_t *table) {
  enum { ENTRIES = 128, PART = 16 };
  __m256i results = _mm256_setzero_si256();
#pragma GCC unroll 8
  for (size_t first = 0; first < ENTRIES; first += PART) {
    const __m256i part = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)(table + first)));
    results |= _mm256_shuffle_epi8(part, _mm256_adds_epu8(bytes, _mm256_set1_epi8(ENTRIES - PART)));
    bytes = _mm256_sub_epi8(bytes, _mm256_set1_epi8(PART));
  }
  return results;
}

/* Writes those of the first 8 bytes whose bits are set, with padding, and returns their end. Some processors with AVX2
 * take hundreds of cycles for pext. */
FOR_AVX2 static ALWAYS_INLINE uint8_t *keep_of_eight(uint8_t *out, __m128i bytes, uint32_t kept) {
  static const uint32_t set_bits[16] = {0, 0,      1,      0x0100,   2,      0x0200,   0x0201,   0x020100,
                                        3, 0x0300, 0x0301, 0x030100, 0x0302, 0x030200, 0x030201, 0x03020100};
  const uint64_t upper = set_bits[kept >> 4 & 15] + 0x04040404;
  const uint64_t places = set_bits[kept & 15] | upper << 8 * __builtin_popcount(kept & 15);
  _mm_storel_epi64((void *)out, _mm_shuffle_epi8(bytes, _mm_cvtsi64_si128((int64_t)places)));
  return out + __builtin_popcount(kept & 0xff);
}

FOR_AVX2 static ALWAYS_INLINE uint8_t *keep_of_sixteen(uint8_t *out, __m128i bytes, uint32_t kept) {
  return keep_of_eight(keep_of_eight(out, bytes, kept), _mm_srli_si128(bytes, 8), kept >> 8);
}

FOR_AVX2 static struct translation translate_avx2(struct span text, const uint8_t *table, uint8_t *out) {
  const __m256i zero = _mm256_setzero_si256();
  uint8_t *at = out;
  size_t read = 0;
  for (size_t count = sizeof(__m256i); count == sizeof(__m256i); read += count) {
    const __m256i bytes = _mm256_loadu_si256((const void *)(text.bytes + read));
    count = size_min(_tzcnt_u32(~(uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(bytes, zero))), text.size - read);
    const __m256i results = look_up_avx2(bytes, table);
    const uint32_t kept = _bzhi_u32(~(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(results, zero)), (unsigned)count);
    at = keep_of_sixteen(at, _mm256_castsi256_si128(results), kept);
    at = keep_of_sixteen(at, _mm256_extracti128_si256(results, 1), kept >> 16);
  }
  return (struct translation){read, (size_t)(at - out)};
}

/* Ranks 16 words at a time. AVX2 compares only signed words, hence the flipped top bits. */
FOR_AVX2 static void rank_avx2(const uint64_t *words, size_t count, uint8_t *ranks) {
  enum { LANES = 4, VECTORS = 4 };
  const __m256i top_bit = _mm256_set1_epi64x(INT64_MIN);
  for (size_t first = 0; first < count; first += (size_t)LANES * VECTORS) {
    __m256i mine[VECTORS];
    __m256i less[VECTORS];
#pragma GCC unroll 4
    for (size_t v = 0; v < VECTORS; v++) {
      mine[v] = _mm256_xor_si256(_mm256_loadu_si256((const void *)(words + first + v * LANES)), top_bit);
      less[v] = _mm256_setzero_si256();
    }
    for (size_t j = 0; j < count; j++) {
      const __m256i other = _mm256_xor_si256(_mm256_set1_epi64x((int64_t)words[j]), top_bit);
#pragma GCC unroll 4
      for (size_t v = 0; v < VECTORS; v++) less[v] = _mm256_sub_epi64(less[v], _mm256_cmpgt_epi64(mine[v], other));
    }
    /* Packing works within each half of a vector, so pairs of ranks come out alternating between the halves. */
    const __m256i halves =
        _mm256_packs_epi32(_mm256_packs_epi32(less[0], less[1]), _mm256_packs_epi32(less[2], less[3]));
    const __m256i bytes = _mm256_packs_epi16(halves, halves);
    _mm_storeu_si128((void *)(ranks + first),
                     _mm_unpacklo_epi16(_mm256_castsi256_si128(bytes), _mm256_extracti128_si256(bytes, 1)));
  }
}

FOR_AVX512 static ALWAYS_INLINE uint64_t match_avx512(const uint8_t *block, uint8_t byte) {
  return _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(block), _mm512_set1_epi8((char)byte));
}

FOR_VBMI static ALWAYS_INLINE size_t list_block_vbmi(uint64_t bits, size_t base, uint32_t *positions) {
  enum { LANES = 16 };
  const __m512i numbers =
      _mm512_set_epi64(0x3f3e3d3c3b3a3938, 0x3736353433323130, 0x2f2e2d2c2b2a2928, 0x2726252423222120,
                       0x1f1e1d1c1b1a1918, 0x1716151413121110, 0x0f0e0d0c0b0a0908, 0x0706050403020100);
  const size_t count = (size_t)__builtin_popcountll(bits);
  __m512i listed = _mm512_mask_compress_epi8(numbers, bits, numbers);
  for (size_t done = LANES;; done += LANES, listed = _mm512_alignr_epi32(listed, listed, LANES / 4)) {
    const __m512i wide = _mm512_cvtepu8_epi32(_mm512_castsi512_si128(listed));
    _mm512_storeu_si512(positions + done - LANES, _mm512_add_epi32(wide, _mm512_set1_epi32((int)base)));
    if (LIKELY(done >= count)) return count;
  }
}

FOR_VBMI static size_t find_vbmi(struct span text, size_t from, uint8_t byte, uint32_t *positions, size_t enough) {
  return vector_find_with(match_avx512, list_block_vbmi, text, from, byte, positions, enough);
}

FOR_VBMI static struct translation translate_vbmi(struct span text, const uint8_t *table, uint8_t *out) {
  const __m512i low = _mm512_loadu_si512(table);
  const __m512i high = _mm512_loadu_si512(table + VECTOR_BLOCK);
  struct translation done = {0};
  for (size_t count = VECTOR_BLOCK; count == VECTOR_BLOCK; done.read += count) {
    const __m512i bytes = _mm512_loadu_si512(text.bytes + done.read);
    count = size_min(_tzcnt_u64(_mm512_cmple_epi8_mask(bytes, _mm512_setzero_si512())), text.size - done.read);
    const __m512i results = _mm512_permutex2var_epi8(low, bytes, high);
    const uint64_t kept = _bzhi_u64(_mm512_test_epi8_mask(results, results), (unsigned)count);
    _mm512_storeu_si512(out + done.written, _mm512_maskz_compress_epi8(kept, results));
    done.written += (size_t)__builtin_popcountll(kept);
  }
  return done;
}

/* Ranks the first 8 * `vectors` words. */
FOR_AVX512 static ALWAYS_INLINE void rank_vectors_avx512(const uint64_t *words, size_t count, size_t first,
                                                         uint8_t *ranks, size_t vectors) {
  enum { LANES = 8, MOST_VECTORS = 4 };
  const __m512i one = _mm512_set1_epi64(1);
  __m512i mine[MOST_VECTORS];
  __m512i less[MOST_VECTORS];
#pragma GCC unroll 4
  for (size_t v = 0; v < vectors; v++) {
    mine[v] = _mm512_loadu_si512(words + first + v * LANES);
    less[v] = _mm512_setzero_si512();
  }
  for (size_t j = 0; j < count; j++) {
    const __m512i other = _mm512_set1_epi64((int64_t)words[j]);
#pragma GCC unroll 4
    for (size_t v = 0; v < vectors; v++)
      less[v] = _mm512_mask_add_epi64(less[v], _mm512_cmplt_epu64_mask(other, mine[v]), less[v], one);
  }
#pragma GCC unroll 4
  for (size_t v = 0; v < vectors; v++)
    _mm_storel_epi64((void *)(ranks + first + v * LANES), _mm512_cvtepi64_epi8(less[v]));
}

FOR_AVX512 static void rank_avx512(const uint64_t *words, size_t count, uint8_t *ranks) {
  if (count <= 16) {
    rank_vectors_avx512(words, count, 0, ranks, 2);
    return;
  }
  for (size_t first = 0; first < count; first += 32) rank_vectors_avx512(words, count, first, ranks, 4);
}

const struct vector_routines *vector_native_version(size_t number) {
  static const struct vector_routines versions[] = {
      {"avx2", VECTOR_AVX2, count_avx2, find_avx2, find_unquoted_avx2, judge_csv_avx2, translate_avx2, rank_avx2, 32},
      {"avx512", VECTOR_AVX512, count_avx2, find_avx2, find_unquoted_avx2, judge_csv_avx2, translate_avx2, rank_avx512,
       64},
      {"avx512", VECTOR_AVX512, count_avx2, find_vbmi, find_unquoted_avx2, judge_csv_avx2, translate_vbmi, rank_avx512,
       64}};
  if (!PROCESSOR_HAS(AVX2, "avx2") || !PROCESSOR_HAS(BMI1, "bmi") || !PROCESSOR_HAS(BMI2, "bmi2")) return NULL;
  if (number == 0) return &versions[0];
  if (number > 1 || !PROCESSOR_HAS(AVX512F, "avx512f") || !PROCESSOR_HAS(AVX512BW, "avx512bw")) return NULL;
  const bool has_vbmi = PROCESSOR_HAS(AVX512_VBMI, "avx512vbmi") && PROCESSOR_HAS(AVX512_VBMI2, "avx512vbmi2");
  return &versions[has_vbmi ? 2 : 1];
}
#endif
