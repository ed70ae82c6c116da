#include "key/number_keys.h"

#include "key/number.h"

static ALWAYS_INLINE struct span text_after_blank(const struct number_texts *texts, size_t index) {
  const struct span text = {texts->ends[index] - texts->sizes[index], texts->sizes[index]};
  return span_after(text, (text.size > 0) & ((text.bytes[0] == ' ') | (text.bytes[0] == '\t')));
}

static uint32_t integer_keys_portable(const struct number_texts *texts, size_t count, uint64_t inversion,
                                      uint64_t *words) {
  uint32_t others = 0;
  bool negative[NUMBER_KEYS_MOST];
  for (size_t i = count; i-- > 0;) {
    const struct span text = text_after_blank(texts, i);
    negative[i] = text.bytes[0] == '-';
    const size_t digits = text.size - negative[i];
    const bool is_integer = digits - 1 < NUMBER_SHORT_DIGITS && digits_read_backward(texts->ends[i], digits, &words[i]);
    if (UNLIKELY(!is_integer)) words[i] = 0;
    others = 2 * others + !is_integer;
  }
  for (size_t i = 0; i < count; i++)
    words[i] = number_short_word(2 * words[i], inversion ^ -(uint64_t)(negative[i] & (words[i] != 0)));
  return others;
}

static uint32_t decimal_keys_portable(const struct number_texts *texts, size_t count, uint8_t decimal_mark,
                                      uint64_t inversion, uint64_t *words) {
  uint32_t others = 0;
  for (size_t i = count; i-- > 0;) {
    words[i] = number_decimal_word(text_after_blank(texts, i), decimal_mark, inversion);
    others = 2 * others + (words[i] == 0);
  }
  return others;
}

integer_keys_routine *integer_keys_version(const struct vector_routines *vector) {
#ifdef BYTES_SSE2
  if (vector_has_avx512(vector)) return integer_keys_avx512;
  if (vector_has_avx2(vector)) return integer_keys_avx2;
#else
  (void)vector;
#endif
  return integer_keys_portable;
}

decimal_keys_routine *decimal_keys_version(const struct vector_routines *vector) {
#ifdef BYTES_SSE2
  if (vector_has_avx2(vector)) return decimal_keys_avx2;
#else
  (void)vector;
#endif
  return decimal_keys_portable;
}
