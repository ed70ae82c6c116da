#include "key/integer_keys.h"

#include "key/number.h"
#include "sys/vector.h"

uint32_t integer_keys_portable(const struct integer_texts *texts, size_t count, uint64_t inversion, uint64_t *words) {
  uint32_t others = 0;
  for (size_t i = 0; i < count; i++)
    others |= (uint32_t)!digits_read_backward(texts->ends[i], texts->counts[i], &words[i]) << i;
  for (size_t i = 0; i < count; i++) {
    const uint64_t value = others >> i & 1 ? 0 : words[i];
    words[i] = number_short_word(2 * value, inversion ^ -(uint64_t)(texts->negative >> i & (value != 0)));
  }
  return others;
}

#ifdef BYTES_SSE2
#include <immintrin.h>

#define FOR_AVX512 __attribute__((target("avx512f,avx512bw,avx512cd")))

/* Four texts, every other one from `first` on, each in a quarter of the vector: two numbers of eight digits, twice.
 * A quarter of `others` is not zero where its text has something else. */
FOR_AVX512 static ALWAYS_INLINE __m512i read_four(const struct integer_texts *texts, size_t first, __m512i counts,
                                                  __m512i *others) {
  __m512i text = _mm512_castsi128_si512(_mm_loadu_si128((const void *)(texts->ends[first] - DIGITS_AT_ONCE)));
  text = _mm512_inserti32x4(text, _mm_loadu_si128((const void *)(texts->ends[first + 2] - DIGITS_AT_ONCE)), 1);
  text = _mm512_inserti32x4(text, _mm_loadu_si128((const void *)(texts->ends[first + 4] - DIGITS_AT_ONCE)), 2);
  text = _mm512_inserti32x4(text, _mm_loadu_si128((const void *)(texts->ends[first + 6] - DIGITS_AT_ONCE)), 3);
  const __m512i from_end = _mm512_broadcast_i32x4(_mm_set_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
  const __m512i digits = _mm512_maskz_sub_epi8(_mm512_cmplt_epu8_mask(from_end, counts), text, _mm512_set1_epi8('0'));
  *others = _mm512_subs_epu8(digits, _mm512_set1_epi8(9));
  const __m512i fours =
      _mm512_madd_epi16(_mm512_maddubs_epi16(digits, _mm512_set1_epi16(1 << 8 | 10)), _mm512_set1_epi32(1 << 16 | 100));
  return _mm512_madd_epi16(_mm512_packs_epi32(fours, fours), _mm512_set1_epi32(1 << 16 | 10000));
}

FOR_AVX512 static uint32_t integer_keys_avx512(const struct integer_texts *texts, size_t count, uint64_t inversion,
                                               uint64_t *words) {
  const __m512i evens =
      _mm512_set_epi32(0x06060606, 0x06060606, 0x06060606, 0x06060606, 0x04040404, 0x04040404, 0x04040404, 0x04040404,
                       0x02020202, 0x02020202, 0x02020202, 0x02020202, 0, 0, 0, 0);
  const __m512i one = _mm512_set1_epi64(1);
  uint32_t others = 0;
  for (size_t first = 0; first < count; first += INTEGER_KEYS_STEP) {
    const __m512i counts = _mm512_set1_epi64((int64_t)bytes_load_little(texts->counts + first));
    __m512i odd_others;
    __m512i even_others;
    const __m512i even = read_four(texts, first, _mm512_shuffle_epi8(counts, evens), &even_others);
    const __m512i odd = read_four(
        texts, first + 1, _mm512_shuffle_epi8(counts, _mm512_add_epi8(evens, _mm512_set1_epi8(1))), &odd_others);
    const __m512i any_others =
        _mm512_or_si512(_mm512_unpacklo_epi64(even_others, odd_others), _mm512_unpackhi_epi64(even_others, odd_others));
    others |= (uint32_t)_mm512_test_epi64_mask(any_others, any_others) << first;

    const __m512i halves = _mm512_unpacklo_epi64(even, odd);
    const __m512i value =
        _mm512_add_epi64(_mm512_mul_epu32(halves, _mm512_set1_epi64(100000000)), _mm512_srli_epi64(halves, 32));
    const __m512i doubled = _mm512_add_epi64(value, value);
    const __m512i more = _mm512_srli_epi64(
        _mm512_sub_epi64(_mm512_set1_epi64(63 + 4), _mm512_lzcnt_epi64(_mm512_or_si512(doubled, one))), 3);
    __m512i key = _mm512_or_si512(
        _mm512_slli_epi64(more, 60),
        _mm512_sllv_epi64(doubled, _mm512_sub_epi64(_mm512_set1_epi64(56), _mm512_slli_epi64(more, 3))));
    key = _mm512_xor_si512(key, _mm512_set1_epi64((int64_t)(inversion << 8 ^ (uint64_t)NUMBER_ZERO << 56)));
    key = _mm512_mask_xor_epi64(key, _mm512_mask_test_epi64_mask((__mmask8)(texts->negative >> first), value, value),
                                key, _mm512_set1_epi64(~INT64_C(0xff)));
    _mm512_storeu_si512(words + first, _mm512_add_epi64(key, _mm512_add_epi64(more, one)));
  }
  return others;
}

integer_keys_routine *integer_keys_select(void) {
  return strcmp(vector_select()->name, "avx512") == 0 ? integer_keys_avx512 : integer_keys_portable;
}
#else
integer_keys_routine *integer_keys_select(void) { return integer_keys_portable; }
#endif
