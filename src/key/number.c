#include "key/number.h"

#include "record/format.h"

/* Twice an integer of this many digits fits a word. Longer ones are stored as a count and pairs of digits. */
enum { MOST_SHORT_DIGITS = 18, NUMBER_LONG = NUMBER_ZERO + 9 };

struct number {
  bool negative;
  struct span integer; /* from its first digit that is not zero; may hold thousands separators */
  size_t digits;
  struct span fraction; /* up to its last digit that is not zero */
};

static struct number parse(struct span text, const struct key_locale *locale) {
  text = span_skip_blanks(text);
  struct number number = {.negative = text.size > 0 && text.bytes[0] == '-'};
  size_t at = number.negative;
  while (at < text.size && (text.bytes[at] == '0' || text.bytes[at] == locale->thousands_separator)) at++;
  const size_t start = at;
  for (; at < text.size && (byte_is_digit(text.bytes[at]) || text.bytes[at] == locale->thousands_separator); at++)
    number.digits += byte_is_digit(text.bytes[at]);
  number.integer = span_after(span_first(text, at), start);
  if (at < text.size && text.bytes[at] == locale->decimal_point)
    number.fraction = digits_leading(span_after(text, at + 1));
  while (number.fraction.size > 0 && number.fraction.bytes[number.fraction.size - 1] == '0') number.fraction.size--;
  return number;
}

static uint8_t *encode_long_integer(uint8_t *out, const struct number *number) {
  *out++ = NUMBER_LONG;
  out = encode_integer(out, number->digits, 4);
  size_t count = 0;
  for (size_t at = 0; at < number->integer.size; at++) {
    if (!byte_is_digit(number->integer.bytes[at])) continue;
    const unsigned digit = number->integer.bytes[at] - (unsigned)'0';
    out[count / 2] = (uint8_t)(count % 2 ? out[count / 2] + digit : 10 * digit);
    count++;
  }
  out += (count + 1) / 2;
  *out = number->fraction.size > 0;
  return out + 1;
}

static uint8_t *encode_short_integer(uint8_t *out, const struct number *number) {
  uint64_t value = 0;
  for (size_t at = 0; at < number->integer.size; at++)
    if (byte_is_digit(number->integer.bytes[at])) value = 10 * value + number->integer.bytes[at] - '0';
  value = 2 * value + (number->fraction.size > 0);
  const size_t size = encoding_integer_size(value);
  *out = (uint8_t)(NUMBER_ZERO + size);
  return encode_integer(out + 1, value, size);
}

/* Each pair is doubled, plus one if more follow. */
static uint8_t *encode_fraction(uint8_t *out, struct span digits) {
  for (size_t at = 0; at < digits.size; at += 2) {
    const int pair = 10 * (digits.bytes[at] - '0') + (at + 1 < digits.size ? digits.bytes[at + 1] - '0' : 0);
    *out++ = (uint8_t)(2 * pair + (at + 2 < digits.size));
  }
  return out;
}

uint8_t *encode_number_slowly(uint8_t *out, struct span text, const struct key_locale *locale) {
  const struct number number = parse(text, locale);
  uint8_t *end =
      number.digits > MOST_SHORT_DIGITS ? encode_long_integer(out, &number) : encode_short_integer(out, &number);
  end = encode_fraction(end, number.fraction);
  if (number.negative && number.digits + number.fraction.size > 0) encoding_invert(out, end);
  return end;
}

/* Where a unit would stand. Here a thousands separator counts only between two digits. */
static size_t unit_position(struct span text, const struct key_locale *locale, bool *has_digit, bool *is_zero) {
  size_t at = text.size > 0 && text.bytes[0] == '-';
  bool in_fraction = false;
  *has_digit = false;
  *is_zero = true;
  for (; at < text.size; at++) {
    const uint8_t byte = text.bytes[at];
    if (byte_is_digit(byte)) {
      *has_digit = true;
      *is_zero &= byte == '0';
    } else if (!in_fraction && byte == locale->decimal_point) {
      in_fraction = true;
    } else if (in_fraction || byte != locale->thousands_separator || !*has_digit ||
               digits_leading(span_after(text, at + 1)).size == 0) {
      break;
    }
  }
  return at;
}

static int unit_rank(struct span text, size_t at) {
  static const char units[] = "KMGTPEZYRQ";
  if (at == text.size) return 0;
  const char *const unit = memchr(units, text.bytes[at] == 'k' ? 'K' : text.bytes[at], strlen(units));
  return unit ? (int)(unit - units) + 1 : 0;
}

uint8_t *encode_human_number(uint8_t *out, struct span text, const struct key_locale *locale) {
  text = span_skip_blanks(text);
  bool has_digit;
  bool is_zero;
  const size_t at = unit_position(text, locale, &has_digit, &is_zero);
  const int rank = is_zero ? 0 : unit_rank(text, at);
  *out = (uint8_t)(NUMBER_ZERO + (rank && text.bytes[0] == '-' ? -rank : rank));
  return encode_number(out + 1, text, locale);
}

size_t number_size(struct span text, const struct key_locale *locale, bool human) {
  bool has_digit;
  bool is_zero;
  const size_t at = unit_position(text, locale, &has_digit, &is_zero);
  return has_digit ? at + (human && unit_rank(text, at) != 0) : 0;
}
