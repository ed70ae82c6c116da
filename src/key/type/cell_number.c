#include "key/type/cell_number.h"

#include "key/type/number.h"

#include <stdlib.h>

/* The lone bytes in these lists are the same signs in Windows code pages. */
static const char *const apostrophes[] = {"'", "\xe2\x80\x99", "\x92"};
static const char *const minus_signs[] = {"-", "\xe2\x88\x92", "\xe2\x80\x93"};
static const char *const currencies[] = {"$",
                                         "\xc2\xa2",
                                         "\xc2\xa3",
                                         "\xc2\xa4",
                                         "\xc2\xa5",
                                         "\xef\xbf\xa5",
                                         "\xe0\xb8\xbf",
                                         "\xe5\x86\x86",
                                         "\xe5\x85\x83",
                                         "\x80",
                                         "\xa3",
                                         "\xa4",
                                         "\xa5",
                                         "US$",
                                         "CA$",
                                         "AU$",
                                         "NZ$",
                                         "HK$",
                                         "MX$",
                                         "R$",
                                         "A$",
                                         "C$",
                                         "S$",
                                         "USD",
                                         "EUR",
                                         "GBP",
                                         "JPY",
                                         "CNY",
                                         "CHF",
                                         "CAD",
                                         "AUD",
                                         "INR",
                                         "SEK",
                                         "NOK",
                                         "DKK",
                                         "PLN",
                                         "CZK",
                                         "BRL",
                                         "kr.",
                                         "kr",
                                         "Fr.",
                                         "Ft",
                                         "z\xc5\x82",
                                         "K\xc4\x8d"};

static bool take_byte(struct span *text, uint8_t byte) {
  const bool found = text->size > 0 && text->bytes[0] == byte;
  *text = span_after(*text, found);
  return found;
}

/* Unicode's block of currency signs is E2 82 A0 to E2 83 8F. */
static bool take_currency(struct span *text) {
  const uint8_t *const bytes = text->bytes;
  if (text->size < 3 || bytes[0] != 0xe2 ||
      !((bytes[1] == 0x82 && bytes[2] >= 0xa0) || (bytes[1] == 0x83 && bytes[2] <= 0x8f)))
    return cell_take_any(text, currencies, COUNT_OF(currencies));
  *text = span_after(*text, 3);
  return true;
}

static struct span take_digits(struct span *text) {
  const struct span digits = digits_leading(*text);
  *text = span_after(*text, digits.size);
  return digits;
}

/* Groups have three digits; or two, as in India, except for the last. */
static bool take_integer(struct span *text, uint8_t decimal_mark, struct span *integer) {
  *integer = take_digits(text);
  if (integer->size == 0 || integer->size > 3 || integer->bytes[0] == '0') return true;
  size_t group = 3;
  for (struct span rest = *text; rest.size > 0 && rest.bytes[0] != decimal_mark; *text = rest) {
    const bool separated = take_byte(&rest, decimal_mark == '.' ? ',' : '.') || cell_take_space(&rest) ||
                           cell_take_any(&rest, apostrophes, COUNT_OF(apostrophes));
    if (!separated || !cell_starts_with_digit(rest)) break;
    group = take_digits(&rest).size;
    if (group != 2 && group != 3) return false;
  }
  *integer = span_between(integer->bytes, text->bytes);
  return group == 3;
}

/* An "e" without digits is left where it is: it may begin "EUR". */
static void take_exponent(struct span *text, struct cell_number *number) {
  struct span rest = *text;
  if (!take_byte(&rest, 'e') && !take_byte(&rest, 'E')) return;
  const bool negative = !take_byte(&rest, '+') && take_byte(&rest, '-');
  const struct span digits = take_digits(&rest);
  if (digits.size == 0) return;
  for (size_t at = 0; at < digits.size && !number->is_out_of_range; at++) {
    number->exponent = 10 * number->exponent + (digits.bytes[at] - '0');
    number->is_out_of_range = number->exponent > CELL_NUMBER_EXPONENT_LIMIT;
  }
  if (negative) number->exponent = -number->exponent;
  *text = rest;
}

static bool take_fraction_and_exponent(struct span *text, uint8_t decimal_mark, struct cell_number *number) {
  if (take_byte(text, decimal_mark)) number->fraction = take_digits(text);
  take_exponent(text, number);
  return number->integer.size + number->fraction.size > 0;
}

/* What stands before and after the digits. Each may be there once. */
struct affixes {
  bool has_sign;
  bool has_unit;
  bool opened;
  bool closed;
  bool is_percent;
};

static void take_affixes(struct span *text, bool before, struct affixes *affixes, struct cell_number *number) {
  for (cell_skip_spaces(text); text->size > 0 && !cell_starts_with_digit(*text); cell_skip_spaces(text)) {
    if (!affixes->has_sign && cell_take_any(text, minus_signs, COUNT_OF(minus_signs)))
      affixes->has_sign = number->negative = true;
    else if (!affixes->has_sign && before && take_byte(text, '+'))
      affixes->has_sign = true;
    else if (!affixes->has_sign && before && take_byte(text, '('))
      affixes->has_sign = affixes->opened = number->negative = true;
    else if (affixes->opened && !affixes->closed && !before && take_byte(text, ')'))
      affixes->closed = true;
    else if (!affixes->has_unit && take_byte(text, '%'))
      affixes->has_unit = affixes->is_percent = true;
    else if (affixes->has_unit || !take_currency(text))
      return;
    else
      affixes->has_unit = true;
  }
}

static bool parse(struct span text, uint8_t decimal_mark, struct cell_number *number) {
  *number = (struct cell_number){0};
  struct affixes affixes = {0};
  take_affixes(&text, true, &affixes, number);
  if (!take_integer(&text, decimal_mark, &number->integer) || !take_fraction_and_exponent(&text, decimal_mark, number))
    return false;
  take_affixes(&text, false, &affixes, number);
  if (affixes.is_percent) number->exponent -= 2;
  return text.size == 0 && affixes.opened == affixes.closed;
}

static bool parse_infinity(struct span text, struct cell_number *number) {
  text = cell_trim(text);
  *number = (struct cell_number){.is_infinite = true};
  number->negative = !take_byte(&text, '+') && cell_take_any(&text, minus_signs, COUNT_OF(minus_signs));
  return span_equal_in_any_case(text, "inf") || span_equal_in_any_case(text, "infinity") ||
         span_equal(text, span_of_string("∞"));
}

/* Whether it is like 1,250, which with the other mark would be a thousandth of that. Dollars and pounds have points. */
static bool has_lone_group_mark(struct span text, const struct cell_number *number, uint8_t decimal_mark) {
  const struct span integer = number->integer;
  if (number->fraction.size > 0 || integer.size < 5 || integer.size > 7) return false;
  const bool is_english =
      decimal_mark == '.' && (memchr(text.bytes, '$', text.size) || memchr(text.bytes, 0xa3, text.size));
  return integer.bytes[integer.size - 4] == (decimal_mark == '.' ? ',' : '.') && !is_english;
}

enum cell_result cell_number_read(struct span text, const struct notation *notation, struct cell_number *number) {
  if (parse(text, notation->decimal_mark, number)) {
    if (number->is_out_of_range) return CELL_OUT_OF_RANGE;
    return notation->is_guessed && has_lone_group_mark(text, number, notation->decimal_mark) ? CELL_GUESSED
                                                                                             : CELL_VALUE;
  }
  if (parse_infinity(text, number)) return CELL_VALUE;
  if (cell_trim(text).size == 0) return CELL_EMPTY;
  return !notation->mark_is_given && cell_number_evidence(text) ? CELL_CONTRADICTS : CELL_OTHER;
}

enum cell_result cell_number_read_plain(struct span text, uint8_t decimal_mark, struct cell_number *number) {
  text = span_trim(span_trim_cr(text));
  if (text.size == 0) return CELL_EMPTY;
  struct span rest = text;
  *number = (struct cell_number){.negative = !take_byte(&rest, '+') && take_byte(&rest, '-')};
  number->integer = take_digits(&rest);
  if (take_fraction_and_exponent(&rest, decimal_mark, number) && rest.size == 0)
    return number->is_out_of_range ? CELL_OUT_OF_RANGE : CELL_VALUE;
  return parse_infinity(text, number) ? CELL_VALUE : CELL_OTHER;
}

uint8_t cell_number_evidence(struct span text) {
  struct cell_number number;
  const bool with_point = parse(text, '.', &number);
  if (with_point == parse(text, ',', &number)) return 0;
  return with_point ? '.' : ',';
}

void cell_number_append_key(struct buffer *key, const struct cell_number *number, struct buffer *scratch) {
  if (number->is_infinite) {
    buffer_append_byte(key, (uint8_t)(number->negative ? ~NUMBER_INFINITY : NUMBER_INFINITY));
    return;
  }
  struct span integer = number->integer;
  struct span fraction = number->fraction;
  if (number->exponent != 0) {
    /* The digits are written out between enough zeros for the point to move. */
    const size_t zeros = (size_t)abs(number->exponent);
    scratch->size = 0;
    uint8_t *const digits = memset(buffer_reserve(scratch, integer.size + fraction.size + 2 * zeros), '0',
                                   integer.size + fraction.size + 2 * zeros);
    size_t count = zeros;
    for (size_t at = 0; at < integer.size; at++)
      if (byte_is_digit(integer.bytes[at])) digits[count++] = integer.bytes[at];
    if (fraction.size > 0) memcpy(digits + count, fraction.bytes, fraction.size);
    integer = span_between(digits, digits + count + number->exponent);
    fraction = span_between(span_end(integer), digits + count + fraction.size + zeros);
  }
  buffer_end_at(key, encode_number_parts(buffer_reserve(key, encoding_bound(integer.size + fraction.size)),
                                         number->negative, integer, fraction));
}
