/* The quick ways to a key, against the slow ones. */
#include "../core/check.h"
#include "key/type/general_number.h"
#include "key/type/magnitude.h"
#include "key/type/version.h"

#include <inttypes.h>
#include <stdlib.h>

static bool is_rounded_right(uint64_t digits, int exponent) {
  struct magnitude quick;
  if (!magnitude_of_decimal(digits, exponent, &quick)) return false;
  char *const text = memory_format("%" PRIu64 "e%d", digits, exponent);
  const struct magnitude slow = magnitude_of(strtold(text, NULL));
  CHECK(quick.high == slow.high && quick.low == slow.low);
  free(text);
  return true;
}

void test_decimals_are_rounded_as_strtold_does(void) {
  for (int exponent = -360; exponent < 330; exponent++) {
    size_t taken = 0;
    for (size_t round = 0; round < 40; round++)
      taken += is_rounded_right((check_random() >> check_below(64)) + 1, exponent);
    CHECK(taken > 20 || abs(exponent) > 22);
  }
  /* Powers of two, which a product falls just short of, so that rounding carries; then numbers exactly halfway. */
  for (uint64_t digits = 1, exponent = 0; exponent <= 27; exponent++, digits *= 5)
    (void)is_rounded_right(digits, -(int)exponent);
  for (uint64_t digits = UINT64_MAX / 5 - 20; digits < UINT64_MAX / 5 + 20; digits++) (void)is_rounded_right(digits, 1);
}

static void append_some(struct buffer *text, size_t most, const char *alphabet) {
  for (size_t left = check_below(most + 1); left > 0; left--)
    buffer_append_byte(text, (uint8_t)alphabet[check_below(strlen(alphabet))]);
}

/* A form feed is no blank, but strtold skips it. */
void test_general_numbers_are_read_as_strtold_does(void) {
  const struct key_locale locale = {.decimal_point = '.', .point_is_one_byte = true};
  struct buffer text = {0};
  struct buffer scratch = {0};
  for (size_t round = 0; round < 20000; round++) {
    check_fill(&text, 0, span_of_string("1.e-x"));
    buffer_append_byte(&text, '\f');
    append_some(&text, 1, "+- ");
    append_some(&text, round % 3 ? 2 : 21, "00123456789");
    append_some(&text, 1, ".....,x");
    append_some(&text, round % 5 ? 0 : 12, "0");
    append_some(&text, 21, "00123456789");
    append_some(&text, 1, "eeeE.");
    append_some(&text, 1, "+--");
    append_some(&text, round % 7 ? 3 : 10, "0000123456789");
    append_some(&text, 1, " .ex");
    /* What is cut off stays in the padding. */
    const struct span whole = span_first(buffer_span(&text), round % 2 ? SIZE_MAX : 1 + check_below(text.size));
    uint8_t keys[2][2 * BYTES_PADDING];
    CHECK(span_equal(span_between(keys[0], encode_general_number(keys[0], whole, &locale, &scratch)),
                     span_between(keys[1], encode_general_number(keys[1], span_after(whole, 1), &locale, &scratch))));
  }
  buffer_release(&text);
  buffer_release(&scratch);
}

/* Letters before a name make it long, and add only their own codes to its key. */
void test_short_and_long_versions_agree(void) {
  enum { LONGEST = 2 * BYTES_WINDOW };
  struct buffer text = {0};
  for (size_t round = 0; round < 20000; round++) {
    const size_t size = 1 + check_below(BYTES_WINDOW - 1);
    check_fill(&text, BYTES_WINDOW + size,
               span_of_string(round % 3 == 0   ? "....000019aZ~-"
                              : round % 3 == 1 ? "...aaz0"
                                               : "0000001239."));
    if (round % 4 == 0) text.bytes[BYTES_WINDOW + check_below(size)] = (uint8_t)check_random();
    memset(text.bytes, 'a', BYTES_WINDOW + 1);
    uint8_t keys[2][4 * LONGEST + BYTES_PADDING];
    const uint8_t *const long_end = encode_version(keys[0], buffer_span(&text));
    const uint8_t *const short_end = encode_version(keys[1], span_after(buffer_span(&text), BYTES_WINDOW));
    CHECK(span_equal(span_between(keys[0] + 1 + BYTES_WINDOW, long_end), span_between(keys[1] + 1, short_end)));
  }
  buffer_release(&text);
}
