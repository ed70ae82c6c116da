/* -h: sizes such as 900K and 2G. In plain text they are ordered as by GNU sort: by sign, then by unit, and then by
 * number. Cells are ordered by the size itself, so that 1500 MB is more than 1 GB. */
#include "key/type/key_type.h"

#include "key/type/cell_number.h"
#include "key/type/decimal_mark.h"
#include "key/type/number.h"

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

/* A factor of 1024 or 1000, to this power. */
struct unit {
  int rank;
  bool is_decimal;
};

/* Takes a unit such as K, kB, GiB or "bytes" off the end of a cell. As in GNU's tools, MB is decimal, and M and MiB are
 * binary. */
static struct unit take_unit(struct span *cell) {
  *cell = cell_trim(*cell);
  size_t start = cell->size;
  while (start > 0 && byte_is_letter(cell->bytes[start - 1])) start--;
  const struct span unit = span_after(*cell, start);
  if (unit.size == 0 || start == 0) return (struct unit){0};
  const struct span rest = span_after(unit, 1);
  const bool is_decimal = span_equal_in_any_case(rest, "B");
  const bool has_suffix = is_decimal || span_equal_in_any_case(rest, "iB") || span_equal_in_any_case(rest, "i");
  const uint8_t letter = has_suffix ? unit.bytes[0] & 0xdf : unit.bytes[0];
  const int rank = has_suffix || rest.size == 0 ? unit_rank((struct span){&letter, 1}, 0) : 0;
  if (rank > 0 || span_equal_in_any_case(unit, "B") || span_equal_in_any_case(unit, "byte") ||
      span_equal_in_any_case(unit, "bytes"))
    cell->size = start;
  return (struct unit){rank, is_decimal};
}

/* Multiplies the number by the unit, exactly. Its digits may then be in `digits`. */
static void apply_unit(struct cell_number *number, struct unit unit, struct buffer *digits) {
  enum { BINARY_FACTOR = 1024, FACTOR_DIGITS = 4, DECIMAL_FACTOR_ZEROS = 3 };
  if (unit.is_decimal) number->exponent += DECIMAL_FACTOR_ZEROS * unit.rank;
  if (unit.is_decimal || unit.rank == 0 || number->is_infinite) return;
  digits->size = 0;
  while (digits->size < (size_t)unit.rank * FACTOR_DIGITS) buffer_append_byte(digits, '0');
  for (size_t at = 0; at < number->integer.size; at++)
    if (byte_is_digit(number->integer.bytes[at])) buffer_append_byte(digits, number->integer.bytes[at]);
  const size_t integer_size = digits->size;
  buffer_append(digits, number->fraction);
  for (int step = 0; step < unit.rank; step++) {
    unsigned carry = 0;
    for (size_t at = digits->size; at-- > 0; carry /= 10) {
      carry += (unsigned)(digits->bytes[at] - '0') * BINARY_FACTOR;
      digits->bytes[at] = (uint8_t)('0' + carry % 10);
    }
  }
  number->integer = span_first(buffer_span(digits), integer_size);
  number->fraction = span_after(buffer_span(digits), integer_size);
}

/* Reads the size that a text starts with, as in plain text. It is zero if there is none. */
static struct unit read_leniently(struct span text, const struct key_locale *locale, struct cell_number *number) {
  text = span_skip_blanks(text);
  const size_t size = number_measure(text, locale).size;
  const size_t sign = size > 0 && text.bytes[0] == '-';
  const struct span digits = span_after(span_first(text, size), sign);
  const size_t point = span_find(digits, locale->decimal_point);
  *number = (struct cell_number){.integer = span_first(digits, point),
                                 .fraction = span_after(digits, size_min(point + 1, digits.size)),
                                 .negative = sign};
  return (struct unit){.rank = unit_rank(text, size)};
}

static bool observe(struct notation_evidence *evidence, struct span cell) {
  (void)take_unit(&cell);
  return decimal_mark_observe(evidence, cell);
}

static const struct notation_rules size_notation = {.noun = "a size",
                                                    .advice = "--null=TEXT makes such a cell empty",
                                                    .has_decimal_mark = true,
                                                    .observe = observe,
                                                    .conclude = decimal_mark_conclude,
                                                    .explain = decimal_mark_explain};

/* A cell's number is read as for n. A cell that cannot be is read as plain text is, and so may count as zero. */
static enum cell_result append_cell(struct buffer *out, struct span text, const struct key *key,
                                    struct key_context *context) {
  struct span digits = cell_narrow(text, &context->scratch[1]);
  struct unit unit = take_unit(&digits);
  struct cell_number number;
  enum cell_result result = cell_number_read(digits, &key->notation, &number);
  if (result > CELL_OTHER || cell_trim(text).size == 0) return result;
  if (!cell_result_has_key(result)) {
    unit = read_leniently(text, context->environment->locale, &number);
    result = CELL_LENIENT;
  }
  apply_unit(&number, unit, &context->scratch[2]);
  cell_number_append_key(out, &number, &context->scratch[0]);
  return result;
}

static const struct key_type cell_type = {.traits = TRAIT_SKIPS_BLANKS | TRAIT_DECIMAL_POINT | TRAIT_NEEDS_VERSION_2,
                                          .revision = REVISED_IN_1_2,
                                          .notation = &size_notation,
                                          .append = append_cell};

const struct key_type human_number_type = {.letter = 'h',
                                           .sort_word = "human-numeric",
                                           .flag = 1 << 8,
                                           .traits = TRAIT_SKIPS_BLANKS | TRAIT_DECIMAL_POINT | TRAIT_THOUSANDS,
                                           .for_cells = &cell_type,
                                           .encode = encode,
                                           .used_size = used_size};
