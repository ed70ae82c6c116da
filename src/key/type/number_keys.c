#include "key/type/number_keys.h"

#include "key/type/number.h"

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
  if (vector->level >= VECTOR_AVX2) return integer_keys_avx2;
#else
  (void)vector;
#endif
  return integer_keys_portable;
}

decimal_keys_routine *decimal_keys_version(const struct vector_routines *vector) {
#ifdef BYTES_SSE2
  if (vector->level >= VECTOR_AVX2) return decimal_keys_avx2;
#else
  (void)vector;
#endif
  return decimal_keys_portable;
}

_Static_assert((size_t)DIGITS_AT_ONCE <= TEXT_VECTOR_LOOKBACK, "digits are read backward from a text's end");

/* Each loop takes a whole vector, so that compilers make vector code of it. A text that is too long counts as empty. */
static void find_numbers(const struct text_vector *texts, struct number_texts *restrict numbers) {
  const uint8_t *const *const restrict records = texts->records;
  const uint32_t *const restrict befores = texts->befores;
  const uint32_t *const restrict stops = texts->stops;
  const uint32_t skipped = texts->skipped;
  for (size_t i = 0; i < NUMBER_KEYS_MOST; i++) numbers->ends[i] = records[i] + stops[i];
  for (size_t i = 0; i < NUMBER_KEYS_MOST; i++) {
    const uint32_t size = stops[i] - befores[i] - skipped;
    numbers->sizes[i] = (uint8_t)(size <= DIGITS_AT_ONCE ? size : 0);
  }
}

/* Is it worth reading the whole vector again for these texts that are no integers? Not if they are few, or empty. */
static bool suggest_decimals(const struct number_texts *numbers, uint32_t others, size_t count) {
  return numbers->sizes[__builtin_ctz(others)] > 0 && (size_t)__builtin_popcount(others) > count / 4;
}

uint32_t number_keys_encode(const struct text_vector *texts, uint8_t decimal_mark, uint64_t inversion,
                            uint64_t empty_word, uint64_t *words) {
  const struct vector_routines *const vector = vector_select();
  struct number_texts numbers;
  find_numbers(texts, &numbers);
  uint32_t others = integer_keys_version(vector)(&numbers, texts->count, inversion, words);
  if (others && suggest_decimals(&numbers, others, texts->count))
    others = decimal_keys_version(vector)(&numbers, texts->count, decimal_mark, inversion, words);
  uint32_t unsuited = 0;
  for (; others; others &= others - 1) {
    const size_t i = (size_t)__builtin_ctz(others);
    const struct span text = text_vector_at(texts, i);
    words[i] = text.size > 0 ? number_decimal_word(span_skip_blanks(text), decimal_mark, inversion) : empty_word;
    unsuited |= (uint32_t)(words[i] == 0) << i;
  }
  return unsuited;
}
