/* -n: decimal numbers of any length. A text that starts with none counts as zero. */
#include "key/number.h"
#include "key/number_keys.h"

extern const struct key_type cell_number_type;

static uint8_t *encode(uint8_t *out, struct span text, struct key_context *context) {
  return encode_number(out, text, context->environment->locale);
}

static uint32_t encode_vector(const struct text_vector *texts, const struct key *key, const struct key_context *context,
                              uint64_t *words) {
  return number_keys_encode(texts, context->environment->locale->decimal_point, key_inversion(key),
                            number_short_word(0, key_inversion(key)), words);
}

static size_t used_size(struct span text, struct key_context *context) {
  const struct number_extent extent = number_measure(text, context->environment->locale);
  return extent.has_digit ? extent.size : 0;
}

const struct key_type number_type = {.letter = 'n',
                                     .sort_word = "numeric",
                                     .flag = 1 << 6,
                                     .traits = TRAIT_SKIPS_BLANKS | TRAIT_DECIMAL_POINT | TRAIT_THOUSANDS,
                                     .for_cells = &cell_number_type,
                                     .encode = encode,
                                     .encode_vector = encode_vector,
                                     .used_size = used_size};
