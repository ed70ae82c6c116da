/* Each text is read as the 16 bytes before its end, so that its last digit has a fixed place. */
#include "key/type/number_keys.h"

#include "key/type/number.h"

#ifdef BYTES_SSE2
#include <immintrin.h>

#define FOR_AVX2 __attribute__((target("avx2")))

/* Two texts, each in a half of the vectors. */
struct two_integers {
  __m256i halves;   /* two numbers of eight digits, twice */
  __m256i negative; /* not zero if there is a minus */
  __m256i others;   /* not zero if the text is no short integer */
};

/* A text in each half, with its size in every byte of that half. */
struct two_texts {
  __m256i bytes;
  __m256i sizes;
};

/* Of the four from `first` on: the even ones if `odd` is 0, else the odd ones. */
FOR_AVX2 static ALWAYS_INLINE struct two_texts load_two(const struct number_texts *texts, size_t first, char odd) {
  const uint8_t *const *const ends = texts->ends + first + odd;
  return (struct two_texts){_mm256_set_m128i(_mm_loadu_si128((const void *)(ends[2] - DIGITS_AT_ONCE)),
                                             _mm_loadu_si128((const void *)(ends[0] - DIGITS_AT_ONCE))),
                            _mm256_shuffle_epi8(_mm256_set1_epi32((int32_t)bytes_load32(texts->sizes + first)),
                                                _mm256_set_m128i(_mm_set1_epi8((char)(odd + 2)), _mm_set1_epi8(odd)))};
}

FOR_AVX2 static ALWAYS_INLINE __m256i places_from_end(void) {
  return _mm256_broadcastsi128_si256(_mm_set_epi8(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16));
}

FOR_AVX2 static ALWAYS_INLINE struct two_integers read_two(struct two_texts texts) {
  const __m256i text = texts.bytes;
  const __m256i sizes = texts.sizes;
  const __m256i from_end = places_from_end();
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

/* As number_short_word, with one added to the doubled value where `has_fraction` is 1. */
FOR_AVX2 static ALWAYS_INLINE __m256i make_words(struct two_integers even, struct two_integers odd,
                                                 __m256i has_fraction, uint64_t inversion) {
  const __m256i one = _mm256_set1_epi64x(1);
  const __m256i halves = _mm256_unpacklo_epi64(even.halves, odd.halves);
  const __m256i value =
      _mm256_add_epi64(_mm256_mul_epu32(halves, _mm256_set1_epi64x(100000000)), _mm256_srli_epi64(halves, 32));
  const __m256i doubled = _mm256_add_epi64(value, value) | has_fraction;
  const __m256i more = _mm256_srli_epi64(_mm256_add_epi64(bit_lengths(doubled | one), _mm256_set1_epi64x(3)), 3);
  const __m256i is_unsigned =
      zero_halves(even.negative, odd.negative) | _mm256_cmpeq_epi64(doubled, _mm256_setzero_si256());
  __m256i key = _mm256_slli_epi64(more, 60) |
                _mm256_sllv_epi64(doubled, _mm256_sub_epi64(_mm256_set1_epi64x(56), _mm256_slli_epi64(more, 3)));
  key ^= _mm256_set1_epi64x((int64_t)(inversion << 8 ^ (uint64_t)NUMBER_ZERO << 56));
  key ^= ~is_unsigned & _mm256_set1_epi64x(~INT64_C(0xff));
  return _mm256_add_epi64(key, _mm256_add_epi64(more, one));
}

FOR_AVX2 static ALWAYS_INLINE uint32_t top_bits(__m256i words) {
  return (uint32_t)_mm256_movemask_pd(_mm256_castsi256_pd(words));
}

FOR_AVX2 uint32_t integer_keys_avx2(const struct number_texts *texts, size_t count, uint64_t inversion,
                                    uint64_t *words) {
  uint32_t integers = 0;
  for (size_t first = 0; first < count; first += sizeof(__m256i) / sizeof *words) {
    const struct two_integers even = read_two(load_two(texts, first, 0));
    const struct two_integers odd = read_two(load_two(texts, first, 1));
    integers |= top_bits(zero_halves(even.others, odd.others)) << first;
    _mm256_storeu_si256((void *)(words + first), make_words(even, odd, _mm256_setzero_si256(), inversion));
  }
  return ~integers & (uint32_t)((UINT64_C(1) << count) - 1);
}

struct two_decimals {
  struct two_integers integers; /* whose `others` cover the fractions too */
  __m256i pairs;                /* the first eight places, two in every 16 bits */
};

/* A text's tail is its mark and all after that. Two marks give a tail that is too long, and has both among its
 * places. */
FOR_AVX2 static ALWAYS_INLINE struct two_decimals read_two_decimals(struct two_texts texts, uint8_t decimal_mark) {
  enum { LONGEST_TAIL = 9, SWAP_WORDS = 0x4e };
  const __m256i zero = _mm256_setzero_si256();
  const __m256i from_end = places_from_end();
  const __m256i from_start = _mm256_sub_epi8(_mm256_set1_epi8(DIGITS_AT_ONCE), from_end);
  const __m256i marks =
      _mm256_cmpeq_epi8(texts.bytes, _mm256_set1_epi8((char)decimal_mark)) & ~_mm256_cmpgt_epi8(from_end, texts.sizes);
  const __m256i sums = _mm256_sad_epu8(marks & from_end, zero);
  const __m256i tails = _mm256_shuffle_epi8(_mm256_add_epi8(sums, _mm256_shuffle_epi32(sums, SWAP_WORDS)), zero);
  const __m256i moved = _mm256_sub_epi8(from_start, tails);
  /* A shuffle takes its indexes modulo 16, and gives zero for negative ones. Flipping their signs keeps the places. */
  const __m256i after_mark = _mm256_add_epi8(moved, _mm256_set1_epi8(1));
  const __m256i digits =
      _mm256_shuffle_epi8(_mm256_sub_epi8(texts.bytes, _mm256_set1_epi8('0')), after_mark ^ _mm256_set1_epi8(INT8_MIN));
  struct two_decimals decimals = {
      read_two((struct two_texts){_mm256_shuffle_epi8(texts.bytes, moved), _mm256_sub_epi8(texts.sizes, tails)}),
      _mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10))};
  decimals.integers.others |=
      _mm256_subs_epu8(digits, _mm256_set1_epi8(9)) | _mm256_subs_epu8(tails, _mm256_set1_epi8(LONGEST_TAIL));
  return decimals;
}

FOR_AVX2 uint32_t decimal_keys_avx2(const struct number_texts *texts, size_t count, uint8_t decimal_mark,
                                    uint64_t inversion, uint64_t *words) {
  const __m256i ones = _mm256_set1_epi8(1);
  const __m256i to_top =
      _mm256_broadcastsi128_si256(_mm_setr_epi8(-1, -1, -1, -1, 6, 4, 2, 0, -1, -1, -1, -1, 14, 12, 10, 8));
  uint32_t taken = 0;
  for (size_t first = 0; first < count; first += sizeof(__m256i) / sizeof *words) {
    const struct two_decimals even = read_two_decimals(load_two(texts, first, 0), decimal_mark);
    const struct two_decimals odd = read_two_decimals(load_two(texts, first, 1), decimal_mark);
    const __m256i pairs = _mm256_shuffle_epi8(_mm256_unpacklo_epi64(even.pairs, odd.pairs), to_top);
    const __m256i more_follow = _mm256_min_epu8(
        _mm256_slli_epi64(pairs, 8) | _mm256_slli_epi64(pairs, 16) | _mm256_slli_epi64(pairs, 24), ones);
    const __m256i fraction = _mm256_add_epi8(pairs, pairs) | more_follow;
    const __m256i is_written = _mm256_min_epu8(fraction, ones);

    const __m256i integer = make_words(even.integers, odd.integers, _mm256_srli_epi64(is_written, 56), inversion);
    const __m256i integer_size = integer & _mm256_set1_epi64x(0xff);
    const __m256i fraction_size = _mm256_sad_epu8(is_written, _mm256_setzero_si256());
    const __m256i key = integer ^ _mm256_srlv_epi64(fraction, _mm256_slli_epi64(integer_size, 3));
    const __m256i fits =
        _mm256_cmpgt_epi64(_mm256_set1_epi64x(sizeof *words), _mm256_add_epi64(integer_size, fraction_size));
    taken |= top_bits(zero_halves(even.integers.others, odd.integers.others) & fits) << first;
    _mm256_storeu_si256((void *)(words + first), _mm256_add_epi64(key, fraction_size));
  }
  return ~taken & (uint32_t)((UINT64_C(1) << count) - 1);
}
#endif
