/* Each of a record's first one or two windows becomes a word of bits, and eight records yield their next field at a
 * time. A record whose wanted fields reach further is left to the portable code. */
#include "format/field_columns.h"

#ifdef BYTES_SSE2
#include <immintrin.h>

#define FOR_AVX2 __attribute__((target("avx2")))

enum {
  LANES = 8,
  MOST_FIELDS = 16,      /* more seldom lie within two windows */
  FIELDS_IN_A_WINDOW = 2 /* so few mostly lie within one */
};

struct windows {
  field_column separators[2]; /* or blanks */
  field_column quotes[2];
};

FOR_AVX2 static ALWAYS_INLINE uint32_t bits_of(__m256i text, __m256i other) {
  return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(text, other));
}

FOR_AVX2 static ALWAYS_INLINE void match_windows(struct field_syntax syntax, bool is_wide, const struct span *records,
                                                 size_t count, struct windows *windows, uint32_t *sizes) {
  /* A blank is what this table has for its own low four bits. */
  const __m256i blanks =
      _mm256_broadcastsi128_si256(_mm_setr_epi8(' ', 0, 0, 0, 0, 0, 0, 0, 0, '\t', '\n', 0, 0, 0, 0, 0));
  for (size_t i = 0; i < count; i++) {
    const struct span record = records[i];
#pragma GCC unroll 2
    for (size_t window = 0; window <= is_wide; window++) {
      const __m256i text = _mm256_loadu_si256((const void *)(record.bytes + window * BYTES_WINDOW));
      windows->separators[window][i] =
          bits_of(text, syntax.separator == SEPARATOR_BLANKS ? _mm256_shuffle_epi8(blanks, text)
                                                             : _mm256_set1_epi8((char)syntax.separator));
      if (syntax.quote != NO_QUOTE) windows->quotes[window][i] = bits_of(text, _mm256_set1_epi8((char)syntax.quote));
    }
    sizes[i] = (uint32_t)(syntax.trims_cr ? span_trim_cr(record) : record).size;
  }
  for (size_t i = count; i % LANES; i++)
    windows->separators[0][i] = windows->separators[1][i] = windows->quotes[0][i] = windows->quotes[1][i] = sizes[i] =
        0;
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

/* The bits of eight records, in their first and second windows. */
struct marks {
  __m256i low;
  __m256i high;
};

FOR_AVX2 static ALWAYS_INLINE struct marks load_marks(field_column *bits, bool is_wide, size_t first) {
  return (struct marks){load_lanes(bits[0] + first), is_wide ? load_lanes(bits[1] + first) : _mm256_setzero_si256()};
}

/* Keeps only the first bit of each run of blanks, unless that starts the record. */
FOR_AVX2 static ALWAYS_INLINE struct marks first_blanks(struct marks blanks) {
  return (struct marks){~(_mm256_slli_epi32(blanks.low, 1) | _mm256_set1_epi32(1)) & blanks.low,
                        ~(_mm256_slli_epi32(blanks.high, 1) | _mm256_srli_epi32(blanks.low, 31)) & blanks.high};
}

/* Removes each record's first bit, and returns its position; above any size if there is none. */
FOR_AVX2 static ALWAYS_INLINE __m256i take_first(struct marks *marks, bool is_wide) {
  const __m256i is_high = is_wide ? are_zero(marks->low) : _mm256_setzero_si256();
  const __m256i bits = marks->low | (marks->high & is_high);
  const __m256i bit = ~bits_below(bits) & bits;
  marks->low &= ~bit;
  marks->high &= ~(bit & is_high);
  return _mm256_add_epi32(position_of(bit), is_high & _mm256_set1_epi32(BYTES_WINDOW));
}

/* A bit for each lane in which `a` is not less than `b`. */
FOR_AVX2 static ALWAYS_INLINE uint32_t lanes_at_least(__m256i a, __m256i b) {
  return zero_lanes(_mm256_min_epu32(a, b) ^ b);
}

FOR_AVX2 static ALWAYS_INLINE uint32_t split_windows(struct field_syntax syntax, bool is_wide,
                                                     const struct span *records, size_t count, size_t wanted,
                                                     field_column *columns, uint32_t *unfinished) {
  struct windows windows;
  match_windows(syntax, is_wide, records, count, &windows, columns[wanted]);
  uint32_t quoted = 0;
  for (size_t first = 0; first < count; first += LANES) {
    const __m256i sizes = load_lanes(columns[wanted] + first);
    struct marks separators = load_marks(windows.separators, is_wide, first);
    if (syntax.separator == SEPARATOR_BLANKS) separators = first_blanks(separators);
    __m256i ends = _mm256_setzero_si256();
    for (size_t field = 0; field < wanted; field++) {
      ends = _mm256_min_epu32(take_first(&separators, is_wide), sizes);
      _mm256_storeu_si256((void *)(columns[field] + first), ends);
    }
    *unfinished |= lanes_at_least(ends, _mm256_set1_epi32(BYTES_WINDOW << is_wide)) << first;
    if (syntax.quote == NO_QUOTE) continue;
    struct marks quotes = load_marks(windows.quotes, is_wide, first);
    quoted |= (lanes_at_least(take_first(&quotes, is_wide), ends) ^ 0xff) << first;
  }
  return quoted & ~*unfinished;
}

FOR_AVX2 static ALWAYS_INLINE uint32_t split_in_dialect(const struct dialect *dialect, bool is_wide,
                                                        const struct span *records, size_t count, size_t wanted,
                                                        field_column *columns, uint32_t *unfinished) {
  const uint8_t separator = (uint8_t)dialect->separator;
  const uint8_t quote = dialect_quoting(dialect).quote;
  if (dialect->separator == SEPARATOR_BLANKS)
    return split_windows((struct field_syntax){SEPARATOR_BLANKS, NO_QUOTE, false}, is_wide, records, count, wanted,
                         columns, unfinished);
  if (quote)
    return split_windows((struct field_syntax){separator, quote, true}, is_wide, records, count, wanted, columns,
                         unfinished);
  return split_windows((struct field_syntax){separator, NO_QUOTE, dialect->trims_cr}, is_wide, records, count, wanted,
                       columns, unfinished);
}

FOR_AVX2 uint32_t field_columns_avx2(const struct dialect *dialect, const struct span *records, size_t count,
                                     size_t wanted, field_column *columns) {
  if (wanted > MOST_FIELDS) return field_columns_of_some(dialect, records, field_columns_first(count), wanted, columns);
  uint32_t unfinished = 0;
  const uint32_t quoted = wanted > FIELDS_IN_A_WINDOW && count > 0 && records[0].size >= BYTES_WINDOW
                              ? split_in_dialect(dialect, true, records, count, wanted, columns, &unfinished)
                              : split_in_dialect(dialect, false, records, count, wanted, columns, &unfinished);
  return quoted | (unfinished ? field_columns_of_some(dialect, records, unfinished, wanted, columns) : 0);
}

#endif
