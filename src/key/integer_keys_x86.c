/* Each text is read as the 16 bytes before its end, so that its last digit has a fixed place. */
#include "key/integer_keys.h"

#include "key/number.h"

#ifdef BYTES_SSE2
#include <immintrin.h>

#define FOR_AVX2 __attribute__((target("avx2")))
#define FOR_AVX512 __attribute__((target("avx512f,avx512bw,avx512cd")))

/* Four texts, each in a quarter of the vectors. */
struct four_integers {
  __m512i halves;   /* two numbers of eight digits, twice */
  __m512i negative; /* not zero if there is a minus */
  __m512i others;   /* not zero if the text is no short integer */
};

/* Reads every other text from `first` on. */
FOR_AVX512 static ALWAYS_INLINE struct four_integers read_four(const struct integer_texts *texts, size_t first,
                                                               __m512i sizes) {
  __m512i text = _mm512_castsi128_si512(_mm_loadu_si128((const void *)(texts->ends[first] - DIGITS_AT_ONCE)));
  text = _mm512_inserti32x4(text, _mm_loadu_si128((const void *)(texts->ends[first + 2] - DIGITS_AT_ONCE)), 1);
  text = _mm512_inserti32x4(text, _mm_loadu_si128((const void *)(texts->ends[first + 4] - DIGITS_AT_ONCE)), 2);
  text = _mm512_inserti32x4(text, _mm_loadu_si128((const void *)(texts->ends[first + 6] - DIGITS_AT_ONCE)), 3);
  const __m512i from_end = _mm512_broadcast_i32x4(_mm_set_epi8(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16));
  const __mmask64 inside = _mm512_cmple_epu8_mask(from_end, sizes);
  const __mmask64 start = _mm512_cmpeq_epu8_mask(from_end, sizes);
  const __mmask64 blank = _mm512_mask_cmpeq_epu8_mask(start, text, _mm512_set1_epi8(' ')) |
                          _mm512_mask_cmpeq_epu8_mask(start, text, _mm512_set1_epi8('\t'));
  const __mmask64 minus = _mm512_mask_cmpeq_epu8_mask((start | blank << 1) & inside, text, _mm512_set1_epi8('-'));
  const __mmask64 places = inside & ~(blank | minus);
  /* A quarter's last byte must be a digit, and its first must not. */
  const __mmask64 misplaced = (places ^ UINT64_C(0x8000800080008000)) & UINT64_C(0x8001800180018001);
  const __m512i digits = _mm512_maskz_sub_epi8(places, text, _mm512_set1_epi8('0'));
  const __m512i fours =
      _mm512_madd_epi16(_mm512_maddubs_epi16(digits, _mm512_set1_epi16(1 << 8 | 10)), _mm512_set1_epi32(1 << 16 | 100));
  return (struct four_integers){
      .halves = _mm512_madd_epi16(_mm512_packs_epi32(fours, fours), _mm512_set1_epi32(1 << 16 | 10000)),
      .negative = _mm512_movm_epi8(minus),
      .others = _mm512_mask_mov_epi8(_mm512_subs_epu8(digits, _mm512_set1_epi8(9)), misplaced, from_end)};
}

/* A bit for each quarter that is not zero, taken from the two vectors in turn. */
FOR_AVX512 static ALWAYS_INLINE __mmask8 nonzero_quarters(__m512i even, __m512i odd) {
  const __m512i any = _mm512_or_si512(_mm512_unpacklo_epi64(even, odd), _mm512_unpackhi_epi64(even, odd));
  return _mm512_test_epi64_mask(any, any);
}

FOR_AVX512 uint32_t integer_keys_avx512(const struct integer_texts *texts, size_t count, uint64_t inversion,
                                        uint64_t *words) {
  const __m512i evens =
      _mm512_set_epi32(0x06060606, 0x06060606, 0x06060606, 0x06060606, 0x04040404, 0x04040404, 0x04040404, 0x04040404,
                       0x02020202, 0x02020202, 0x02020202, 0x02020202, 0, 0, 0, 0);
  const __m512i one = _mm512_set1_epi64(1);
  uint32_t others = 0;
  for (size_t first = 0; first < count; first += sizeof(__m512i) / sizeof *words) {
    const __m512i sizes = _mm512_set1_epi64((int64_t)bytes_load_little(texts->sizes + first));
    const struct four_integers even = read_four(texts, first, _mm512_shuffle_epi8(sizes, evens));
    const struct four_integers odd =
        read_four(texts, first + 1, _mm512_shuffle_epi8(sizes, _mm512_add_epi8(evens, _mm512_set1_epi8(1))));
    others |= (uint32_t)nonzero_quarters(even.others, odd.others) << first;

    const __m512i halves = _mm512_unpacklo_epi64(even.halves, odd.halves);
    const __m512i value =
        _mm512_add_epi64(_mm512_mul_epu32(halves, _mm512_set1_epi64(100000000)), _mm512_srli_epi64(halves, 32));
    const __m512i doubled = _mm512_add_epi64(value, value);
    const __m512i more = _mm512_srli_epi64(
        _mm512_sub_epi64(_mm512_set1_epi64(63 + 4), _mm512_lzcnt_epi64(_mm512_or_si512(doubled, one))), 3);
    __m512i key = _mm512_or_si512(
        _mm512_slli_epi64(more, 60),
        _mm512_sllv_epi64(doubled, _mm512_sub_epi64(_mm512_set1_epi64(56), _mm512_slli_epi64(more, 3))));
    key = _mm512_xor_si512(key, _mm512_set1_epi64((int64_t)(inversion << 8 ^ (uint64_t)NUMBER_ZERO << 56)));
    key = _mm512_mask_xor_epi64(
        key, _mm512_mask_test_epi64_mask(nonzero_quarters(even.negative, odd.negative), value, value), key,
        _mm512_set1_epi64(~INT64_C(0xff)));
    _mm512_storeu_si512(words + first, _mm512_add_epi64(key, _mm512_add_epi64(more, one)));
  }
  return others & (uint32_t)((UINT64_C(1) << count) - 1);
}

/* As four_integers, for two texts. */
struct two_integers {
  __m256i halves;
  __m256i negative;
  __m256i others;
};

/* Reads the text at `first` and the next but one. */
FOR_AVX2 static ALWAYS_INLINE struct two_integers read_two(const struct integer_texts *texts, size_t first,
                                                           __m256i sizes) {
  const __m256i text = _mm256_set_m128i(_mm_loadu_si128((const void *)(texts->ends[first + 2] - DIGITS_AT_ONCE)),
                                        _mm_loadu_si128((const void *)(texts->ends[first] - DIGITS_AT_ONCE)));
  const __m256i from_end =
      _mm256_broadcastsi128_si256(_mm_set_epi8(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16));
  const __m256i start = _mm256_cmpeq_epi8(from_end, sizes);
  const __m256i blank =
      start & (_mm256_cmpeq_epi8(text, _mm256_set1_epi8(' ')) | _mm256_cmpeq_epi8(text, _mm256_set1_epi8('\t')));
  const __m256i minus = (start | _mm256_slli_si256(blank, 1)) & _mm256_cmpeq_epi8(text, _mm256_set1_epi8('-'));
  const __m256i no_places = _mm256_cmpgt_epi8(from_end, sizes) | blank | minus;
  const __m256i last = _mm256_cmpeq_epi8(from_end, _mm256_set1_epi8(1));
  const __m256i misplaced =
      (no_places & last) | (~no_places & _mm256_cmpeq_epi8(from_end, _mm256_set1_epi8(DIGITS_AT_ONCE)));
  const __m256i digits = ~no_places & _mm256_sub_epi8(text, _mm256_set1_epi8('0'));
  const __m256i fours =
      _mm256_madd_epi16(_mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10)), _mm256_set1_epi32(1 << 16 | 100));
  return (struct two_integers){
      .halves = _mm256_madd_epi16(_mm256_packs_epi32(fours, fours), _mm256_set1_epi32(1 << 16 | 10000)),
      .negative = minus,
      .others = _mm256_subs_epu8(digits, _mm256_set1_epi8(9)) | misplaced};
}

/* A word of ones for each half that is zero, taken from the two vectors in turn. */
FOR_AVX2 static ALWAYS_INLINE __m256i zero_halves(__m256i even, __m256i odd) {
  return _mm256_cmpeq_epi64(_mm256_unpacklo_epi64(even, odd) | _mm256_unpackhi_epi64(even, odd),
                            _mm256_setzero_si256());
}

/* Of numbers from 1 to 2^52. AVX2 counts no leading zeros, but a double's exponent tells them. */
FOR_AVX2 static ALWAYS_INLINE __m256i bit_lengths(__m256i numbers) {
  const __m256d bias = _mm256_set1_pd(0x1p52);
  const __m256d converted = _mm256_sub_pd(_mm256_or_pd(_mm256_castsi256_pd(numbers), bias), bias);
  return _mm256_sub_epi64(_mm256_srli_epi64(_mm256_castpd_si256(converted), 52), _mm256_set1_epi64x(1022));
}

FOR_AVX2 uint32_t integer_keys_avx2(const struct integer_texts *texts, size_t count, uint64_t inversion,
                                    uint64_t *words) {
  const __m256i evens = _mm256_set_m128i(_mm_set1_epi8(2), _mm_setzero_si128());
  const __m256i one = _mm256_set1_epi64x(1);
  uint32_t integers = 0;
  for (size_t first = 0; first < count; first += sizeof(__m256i) / sizeof *words) {
    const __m256i sizes = _mm256_set1_epi32((int32_t)bytes_load32(texts->sizes + first));
    const struct two_integers even = read_two(texts, first, _mm256_shuffle_epi8(sizes, evens));
    const struct two_integers odd =
        read_two(texts, first + 1, _mm256_shuffle_epi8(sizes, _mm256_add_epi8(evens, _mm256_set1_epi8(1))));
    integers |= (uint32_t)_mm256_movemask_pd(_mm256_castsi256_pd(zero_halves(even.others, odd.others))) << first;

    const __m256i halves = _mm256_unpacklo_epi64(even.halves, odd.halves);
    const __m256i value =
        _mm256_add_epi64(_mm256_mul_epu32(halves, _mm256_set1_epi64x(100000000)), _mm256_srli_epi64(halves, 32));
    const __m256i doubled = _mm256_add_epi64(value, value);
    const __m256i more = _mm256_srli_epi64(_mm256_add_epi64(bit_lengths(doubled | one), _mm256_set1_epi64x(3)), 3);
    const __m256i is_unsigned =
        zero_halves(even.negative, odd.negative) | _mm256_cmpeq_epi64(value, _mm256_setzero_si256());
    __m256i key = _mm256_slli_epi64(more, 60) |
                  _mm256_sllv_epi64(doubled, _mm256_sub_epi64(_mm256_set1_epi64x(56), _mm256_slli_epi64(more, 3)));
    key ^= _mm256_set1_epi64x((int64_t)(inversion << 8 ^ (uint64_t)NUMBER_ZERO << 56));
    key ^= ~is_unsigned & _mm256_set1_epi64x(~INT64_C(0xff));
    _mm256_storeu_si256((void *)(words + first), _mm256_add_epi64(key, _mm256_add_epi64(more, one)));
  }
  return ~integers & (uint32_t)((UINT64_C(1) << count) - 1);
}
#endif
