/* -h: sizes such as 900K and 2G. They are ordered by sign, then by unit, and then by number. */
#include "key/key_type.h"

#include "key/cell_number.h"
#include "key/decimal_mark.h"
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

/* Takes a unit such as K, kB, GiB or "bytes" off the end of a cell, and returns its rank. */
static int take_unit(struct span *cell) {
  *cell = cell_trim(*cell);
  size_t start = cell->size;
  while (start > 0 && byte_is_letter(cell->bytes[start - 1])) start--;
  const struct span unit = span_after(*cell, start);
  if (unit.size == 0 || start == 0) return 0;
  const struct span rest = span_after(unit, 1);
  const bool has_suffix =
      span_equal_in_any_case(rest, "B") || span_equal_in_any_case(rest, "iB") || span_equal_in_any_case(rest, "i");
  const uint8_t letter = has_suffix ? unit.bytes[0] & 0xdf : unit.bytes[0];
  const int rank = has_suffix || rest.size == 0 ? unit_rank((struct span){&letter, 1}, 0) : 0;
  if (rank > 0 || span_equal_in_any_case(unit, "B") || span_equal_in_any_case(unit, "byte") ||
      span_equal_in_any_case(unit, "bytes"))
    cell->size = start;
  return rank;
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
  enum { INFINITE_RANK = 16 };
  struct span digits = cell_narrow(text, &context->scratch[1]);
  int rank = take_unit(&digits);
  struct cell_number number;
  const enum cell_result result = cell_number_read(digits, &key->notation, &number);
  if (result == CELL_CONTRADICTS || cell_trim(text).size == 0) return result;
  if (!cell_result_has_key(result)) {
    buffer_end_at(out, encode(buffer_reserve(out, encoding_bound(text.size)), text, context));
    return CELL_LENIENT;
  }
  const size_t start = out->size;
  buffer_append_byte(out, NUMBER_ZERO);
  cell_number_append_key(out, &number, &context->scratch[0]);
  if (number.is_infinite) rank = INFINITE_RANK;
  if (out->bytes[start + 1] != NUMBER_ZERO)
    out->bytes[start] = (uint8_t)(NUMBER_ZERO + (number.negative ? -rank : rank));
  return result;
}

static const struct key_type cell_type = {.traits = TRAIT_SKIPS_BLANKS | TRAIT_DECIMAL_POINT | TRAIT_REVISED |
                                                    TRAIT_NEEDS_VERSION_2,
                                          .notation = &size_notation,
                                          .append = append_cell};

const struct key_type human_number_type = {.letter = 'h',
                                           .sort_word = "human-numeric",
                                           .flag = 1 << 8,
                                           .traits = TRAIT_SKIPS_BLANKS | TRAIT_DECIMAL_POINT | TRAIT_THOUSANDS,
                                           .for_cells = &cell_type,
                                           .encode = encode,
                                           .used_size = used_size};
