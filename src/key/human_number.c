/* -h: sizes such as 900K and 2G. They are ordered by sign, then by unit, and then by number. */
#include "key/key_type.h"
#include "key/number.h"

static int unit_rank(struct span text, size_t at) {
  static const char units[] = "KMGTPEZYRQ";
  if (at == text.size) return 0;
  const char *const unit = memchr(units, text.bytes[at] == 'k' ? 'K' : text.bytes[at], sizeof units - 1);
  return unit ? (int)(unit - units) + 1 : 0;
}

static uint8_t *encode(uint8_t *out, struct span text, struct key_context *context) {
  const struct key_locale *const locale = context->environment->locale;
  text = span_skip_blanks(text);
  const struct number_extent extent = number_measure(text, locale);
  const int rank = extent.is_zero ? 0 : unit_rank(text, extent.size);
  *out = (uint8_t)(NUMBER_ZERO + (rank && text.bytes[0] == '-' ? -rank : rank));
  return encode_number(out + 1, text, locale);
}

static size_t used_size(struct span text, struct key_context *context) {
  const struct number_extent extent = number_measure(text, context->environment->locale);
  return extent.has_digit ? extent.size + (unit_rank(text, extent.size) != 0) : 0;
}

const struct key_type human_number_type = {.letter = 'h',
                                           .sort_word = "human-numeric",
                                           .flag = 1 << 8,
                                           .traits = TRAIT_SKIPS_BLANKS | TRAIT_DECIMAL_POINT | TRAIT_THOUSANDS,
                                           .encode = encode,
                                           .used_size = used_size};
