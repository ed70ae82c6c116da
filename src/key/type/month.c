/* -M: the locale's abbreviated month names. All other text comes before January. */
#include "key/type/key_type.h"

/* Returns the month (1 to 12) whose abbreviation the text starts with after any blanks, or 0, and sets `size` to the
 * size of the abbreviation. It bisects, as GNU sort does, since that decides which name is found where one begins with
 * another. */
static uint8_t find_month(const struct key_locale *locale, struct span text, size_t *size) {
  text = span_skip_blanks(text);
  for (size_t low = 0, high = MONTHS; low < high;) {
    const size_t middle = (low + high) / 2;
    const uint8_t *const name = (const uint8_t *)locale->months[middle].name;
    size_t at = 0;
    while (name[at] && at < text.size && locale->upper[text.bytes[at]] == name[at]) at++;
    if (!name[at]) {
      *size = at;
      return locale->months[middle].number;
    }
    if (at == text.size || locale->upper[text.bytes[at]] < name[at])
      high = middle;
    else
      low = middle + 1;
  }
  *size = 0;
  return 0;
}

static uint8_t *encode(uint8_t *out, struct span text, struct key_context *context) {
  size_t size;
  *out = find_month(context->environment->locale, text, &size);
  return out + 1;
}

static size_t used_size(struct span text, struct key_context *context) {
  size_t size;
  (void)find_month(context->environment->locale, text, &size);
  return size;
}

const struct key_type month_type = {.letter = 'M',
                                    .sort_word = "month",
                                    .flag = 1 << 9,
                                    .traits = TRAIT_SKIPS_BLANKS | TRAIT_MONTHS,
                                    .encode = encode,
                                    .used_size = used_size};
