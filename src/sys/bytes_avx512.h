/* Versions of what bytes.h has that take all of BYTES_SLACK in one step, for routines that are chosen at run time. */
#ifndef OVCSORT_SYS_BYTES_AVX512_H
#define OVCSORT_SYS_BYTES_AVX512_H

#include "sys/bytes.h"

#ifdef BYTES_SSE2
#include <immintrin.h>

#define FOR_AVX512 __attribute__((target("avx512f,avx512bw,bmi,bmi2,popcnt")))

FOR_AVX512 static inline size_t bytes_mismatch_avx512(const uint8_t *a, const uint8_t *b, size_t from, size_t limit) {
  for (size_t at = size_min(from, limit);; at += sizeof(__m512i)) {
    const uint64_t differences = _mm512_cmpneq_epi8_mask(_mm512_loadu_si512(a + at), _mm512_loadu_si512(b + at));
    const size_t length = size_min(_tzcnt_u64(differences), limit - at);
    if (LIKELY(length < sizeof(__m512i))) return bytes_note_compared(from, at + length);
  }
}

FOR_AVX512 static inline void bytes_copy_avx512(uint8_t *to, const uint8_t *from, size_t size) {
  _mm512_storeu_si512(to, _mm512_loadu_si512(from));
  for (size_t at = sizeof(__m512i); at < size; at += sizeof(__m512i))
    _mm512_storeu_si512(to + at, _mm512_loadu_si512(from + at));
}
#endif

/* `avx512` is a constant, and true only in a function that is FOR_AVX512. */
static ALWAYS_INLINE size_t bytes_mismatch_using(bool avx512, const uint8_t *a, const uint8_t *b, size_t from,
                                                 size_t limit) {
#ifdef BYTES_SSE2
  if (avx512) return bytes_mismatch_avx512(a, b, from, limit);
#endif
  (void)avx512;
  return bytes_mismatch(a, b, from, limit);
}

static ALWAYS_INLINE void bytes_copy_using(bool avx512, uint8_t *to, const uint8_t *from, size_t size) {
#ifdef BYTES_SSE2
  if (avx512) bytes_copy_avx512(to, from, size);
#endif
  if (!avx512) bytes_copy(to, from, size);
}

#endif
