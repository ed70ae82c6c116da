/* The keys of many short numbers at once, with a version for AVX2 that is chosen at run time. */
#ifndef OVCSORT_KEY_TYPE_NUMBER_KEYS_H
#define OVCSORT_KEY_TYPE_NUMBER_KEYS_H

#include "base/vector.h"
#include "key/type/key_type.h"

enum { NUMBER_KEYS_MOST = FIELD_COLUMN_LENGTH };

/* The encode_vector of decimal numbers. An empty text gets `empty_word`. */
uint32_t number_keys_encode(const struct text_vector *texts, uint8_t decimal_mark, uint64_t inversion,
                            uint64_t empty_word, uint64_t *words);

/* The rest are its parts. */

/* Every element is filled, however few are wanted. */
struct number_texts {
  const uint8_t *ends[NUMBER_KEYS_MOST]; /* the 16 bytes before each are readable */
  uint8_t sizes[NUMBER_KEYS_MOST];       /* at most DIGITS_AT_ONCE */
};

/* Sets `words`, which has NUMBER_KEYS_MOST elements, as number_short_word does. A short integer is an optional blank,
 * an optional minus, and 1 to NUMBER_SHORT_DIGITS digits. Returns a bit for each text that is something else. */
typedef uint32_t integer_keys_routine(const struct number_texts *texts, size_t count, uint64_t inversion,
                                      uint64_t *words);

/* The same, more slowly, for the texts that number_decimal_word takes after an optional blank. */
typedef uint32_t decimal_keys_routine(const struct number_texts *texts, size_t count, uint8_t decimal_mark,
                                      uint64_t inversion, uint64_t *words);

/* The versions for a processor that runs these routines. */
integer_keys_routine *integer_keys_version(const struct vector_routines *vector);
decimal_keys_routine *decimal_keys_version(const struct vector_routines *vector);

#ifdef BYTES_SSE2
integer_keys_routine integer_keys_avx2;
decimal_keys_routine decimal_keys_avx2;
#endif

#endif
