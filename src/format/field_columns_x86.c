/* Each record's first window becomes a word of bits, and eight such words yield their next field at a time. A record
 * whose wanted fields reach beyond that window is left to the portable code. */
#include "format/field_columns.h"

#ifdef BYTES_SSE2
#include <immintrin.h>

#define FOR_AVX2 __attribute__((target("avx2")))

enum {
  LANES = 8,
  MOST_FIELDS = 10, /* more seldom lie within a window */
};

struct windows {
  field_column separators; /* or blanks */
  field_column quotes;
};

FOR_AVX2 static ALWAYS_INLINE uint32_t bits_of(__m256i text, __m256i other) {
  return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(text, other));
}

FOR_AVX2 static ALWAYS_INLINE void match_windows(struct field_syntax syntax, const struct span *records, size_t count,
                                                 struct windows *windows, uint32_t *sizes) {
  /* A blank is what this table has for its own low four bits. */
  const __m256i blanks =
      _mm256_broadcastsi128_si256(_mm_setr_epi8(' ', 0, 0, 0, 0, 0, 0, 0, 0, '\t', '\n', 0, 0, 0, 0, 0));
  for (size_t i = 0; i < count; i++) {
    const __m256i text = _mm256_loadu_si256((const void *)records[i].bytes);
    windows->separators[i] =
        bits_of(text, syntax.separator == SEPARATOR_BLANKS ? _mm256_shuffle_epi8(blanks, text)
                                                           : _mm256_set1_epi8((char)syntax.separator));
    if (syntax.quote != NO_QUOTE) windows->quotes[i] = bits_of(text, _mm256_set1_epi8((char)syntax.quote));
    sizes[i] = (uint32_t)(syntax.trims_cr ? span_trim_cr(records[i]) : records[i]).size;
  }
  for (size_t i = count; i % LANES; i++) windows->separators[i] = windows->quotes[i] = sizes[i] = 0;
}

FOR_AVX2 static ALWAYS_INLINE __m256i load_lanes(const uint32_t *lanes) {
  return _mm256_loadu_si256((const void *)lanes);
}
FOR_AVX2 static ALWAYS_INLINE __m256i are_zero(__m256i lanes) {
  return _mm256_cmpeq_epi32(lanes, _mm256_setzero_si256());
}
FOR_AVX2 static ALWAYS_INLINE __m256i bits_below(__m256i bit) { return _mm256_sub_epi32(bit, _mm256_set1_epi32(1)); }
FOR_AVX2 static ALWAYS_INLINE uint32_t zero_lanes(__m256i lanes) {
  return (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(are_zero(lanes)));
}

/* The number of each lane's only bit, from its exponent as a float; above any size if there is none. */
FOR_AVX2 static ALWAYS_INLINE __m256i position_of(__m256i bit) {
  const __m256i without_sign = _mm256_slli_epi32(_mm256_castps_si256(_mm256_cvtepi32_ps(bit)), 1);
  return _mm256_sub_epi32(_mm256_srli_epi32(without_sign, 24), _mm256_set1_epi32(127));
}

FOR_AVX2 static ALWAYS_INLINE uint32_t split_windows(struct field_syntax syntax, const struct span *records,
                                                     size_t count, size_t wanted, field_column *columns,
                                                     uint32_t *unfinished) {
  const __m256i one = _mm256_set1_epi32(1);
  struct windows windows;
  match_windows(syntax, records, count, &windows, columns[wanted]);
  uint32_t quoted = 0;
  for (size_t first = 0; first < count; first += LANES) {
    const __m256i sizes = load_lanes(columns[wanted] + first);
    const __m256i end_bit = _mm256_sllv_epi32(one, sizes); /* none if the record fills the window */
    __m256i bits = load_lanes(windows.separators + first);
    if (syntax.separator == SEPARATOR_BLANKS)
      bits = _mm256_andnot_si256(_mm256_or_si256(_mm256_slli_epi32(bits, 1), one), bits);
    bits = _mm256_and_si256(bits, bits_below(end_bit));
    __m256i bit = one;
    for (size_t field = 0; field < wanted; field++) {
      bit = _mm256_andnot_si256(bits_below(bits), bits);
      bits = _mm256_xor_si256(bits, bit);
      _mm256_storeu_si256((void *)(columns[field] + first), _mm256_min_epu32(position_of(bit), sizes));
    }
    *unfinished |= zero_lanes(_mm256_or_si256(bit, end_bit)) << first;
    if (syntax.quote == NO_QUOTE) continue;
    const __m256i within = _mm256_and_si256(bits_below(bit), bits_below(end_bit));
    quoted |= (zero_lanes(_mm256_and_si256(load_lanes(windows.quotes + first), within)) ^ 0xff) << first;
  }
  return quoted;
}

FOR_AVX2 uint32_t field_columns_avx2(const struct dialect *dialect, const struct span *records, size_t count,
                                     size_t wanted, field_column *columns) {
  if (wanted > MOST_FIELDS) return field_columns_of_some(dialect, records, field_columns_first(count), wanted, columns);
  const uint8_t separator = (uint8_t)dialect->separator;
  const uint8_t quote = dialect_quoting(dialect).quote;
  uint32_t unfinished = 0;
  uint32_t quoted = 0;
  if (dialect->separator == SEPARATOR_BLANKS)
    (void)split_windows((struct field_syntax){SEPARATOR_BLANKS, NO_QUOTE, false}, records, count, wanted, columns,
                        &unfinished);
  else if (quote)
    quoted = split_windows((struct field_syntax){separator, quote, true}, records, count, wanted, columns, &unfinished);
  else
    (void)split_windows((struct field_syntax){separator, NO_QUOTE, dialect->trims_cr}, records, count, wanted, columns,
                        &unfinished);
  return quoted | (unfinished ? field_columns_of_some(dialect, records, unfinished, wanted, columns) : 0);
}
#endif
