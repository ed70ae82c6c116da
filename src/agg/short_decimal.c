#include "agg/short_decimal.h"

#include "key/type/number.h"

bool short_decimal_read_long(struct span text, uint8_t decimal_mark, struct short_decimal *number) {
  const bool minus = text.size > 0 && text.bytes[0] == '-';
  text = span_after(text, minus);
  uint64_t whole;
  uint64_t fraction = 0;
  size_t places = 0;
  const size_t count = digits_read(text, &whole);
  if (count < text.size) {
    places = digits_read(span_after(text, count + 1), &fraction);
    if (text.bytes[count] != decimal_mark || places == 0 || count + 1 + places < text.size) return false;
  }
  if (count == 0 || count + places > SHORT_DECIMAL_DIGITS || places > SHORT_DECIMAL_PLACES) return false;
  const int64_t digits = (int64_t)(whole * digits_power_of_ten(places) + fraction);
  *number = (struct short_decimal){minus ? -digits : digits, places};
  return true;
}

bool short_decimal_of(const struct cell_number *cell, struct short_decimal *number) {
  const int64_t places = (int64_t)cell->fraction.size - cell->exponent;
  const size_t zeros = places < 0 ? (size_t)-places : 0;
  if (cell->is_infinite || places > SHORT_DECIMAL_PLACES ||
      cell->integer.size + cell->fraction.size + zeros > SHORT_DECIMAL_DIGITS)
    return false;
  const int64_t digits =
      (int64_t)(digits_push(digits_push(0, cell->integer), cell->fraction) * digits_power_of_ten(zeros));
  *number = (struct short_decimal){cell->negative ? -digits : digits, places > 0 ? (size_t)places : 0};
  return true;
}

uint8_t *short_decimal_write_key(uint8_t *out, struct short_decimal number) {
  uint8_t text[SHORT_DECIMAL_DIGITS + BYTES_PADDING] = {0};
  const uint64_t magnitude = (uint64_t)(number.digits < 0 ? -number.digits : number.digits);
  const size_t count = size_max(number_digit_count(magnitude), number.places);
  const struct span digits = span_between(text, number_write(text, magnitude, count));
  return encode_number_parts(out, number.digits < 0, span_first(digits, count - number.places),
                             span_after(digits, count - number.places));
}
