/* -n: decimal numbers of any length. A text that starts with none counts as zero, unless it is a cell. */
#include "key/type/cell_number.h"
#include "key/type/decimal_mark.h"
#include "key/type/number.h"
#include "key/type/number_grain.h"
#include "key/type/number_keys.h"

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

static enum cell_result append_cell(struct buffer *out, struct span text, const struct key *key,
                                    struct key_context *context) {
  const uint8_t *const end =
      encode_decimal_text(buffer_reserve(out, encoding_bound(text.size)), text, key->notation.decimal_mark);
  if (end) {
    buffer_end_at(out, end);
    return CELL_VALUE;
  }
  struct cell_number number;
  const enum cell_result result = cell_number_read(cell_narrow(text, &context->scratch[1]), &key->notation, &number);
  if (cell_result_has_key(result)) cell_number_append_key(out, &number, &context->scratch[0]);
  return result;
}

static uint32_t encode_cells(const struct text_vector *texts, const struct key *key, const struct key_context *context,
                             uint64_t *words) {
  (void)context;
  return number_keys_encode(texts, key->notation.decimal_mark, key_inversion(key), (uint64_t)CELL_TAG_EMPTY << 56 | 1,
                            words);
}

static const struct key_type cell_type = {.traits = TRAIT_SKIPS_BLANKS,
                                          .revision = REVISED_IN_1_1,
                                          .notation = &number_notation,
                                          .append = append_cell,
                                          .encode_vector = encode_cells};

static const struct word_codec *const word_codecs[] = {&integer_words, &decimal_words, NULL};

const struct key_type number_type = {.letter = 'n',
                                     .sort_word = "numeric",
                                     .flag = 1 << 6,
                                     .traits = TRAIT_SKIPS_BLANKS | TRAIT_DECIMAL_POINT | TRAIT_THOUSANDS,
                                     .for_cells = &cell_type,
                                     .coarsening = &number_coarsening,
                                     .encode = encode,
                                     .encode_vector = encode_vector,
                                     .word_codecs = word_codecs,
                                     .used_size = used_size};
