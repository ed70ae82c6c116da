/* The key type "date". */
#include "key/date.h"
#include "key/encoding.h"
#include "key/key_type.h"

static bool preset_day_order(struct notation *notation, const struct notation_options *options) {
  (void)notation;
  return !options->date_format;
}

static bool is_own(const struct notation *notation) { return notation->decimal_mark == 0; }
static bool has_day_order(const struct notation *notation) { return notation->day_order != DAY_ORDER_UNKNOWN; }
static void observe_day_order(struct notation *notation, struct span cell) {
  notation->day_order = date_evidence(cell);
}

static const char *explain(const struct notation *notation, enum cell_result result) {
  if (result == CELL_AMBIGUOUS)
    return "may have the day or the month first, and the first 1,000 records do not tell (give --date-format, such as "
           "'%d/%m/%Y' or '%m/%d/%Y')";
  return notation->day_order == DAY_FIRST
             ? "has the month first, but earlier dates have the day first (give --date-format)"
             : "has the day first, but earlier dates have the month first (give --date-format)";
}

static const struct notation_rules date_notation = {.noun = "a date",
                                                    .preset = preset_day_order,
                                                    .is_own = is_own,
                                                    .is_known = has_day_order,
                                                    .observe = observe_day_order,
                                                    .explain = explain};

/* Ten thousand years are less than 2^39 seconds. The lowest bit says that nanoseconds follow. */
static uint8_t *encode_instant(uint8_t *out, struct instant instant) {
  out = encode_integer(out, (uint64_t)(2 * instant.seconds + (INT64_C(1) << 47)) + (instant.nanoseconds != 0), 6);
  return instant.nanoseconds ? encode_integer(out, instant.nanoseconds, 4) : out;
}

static enum cell_result append(struct buffer *out, struct span text, const struct key *key,
                               struct key_context *context) {
  const char *const format = context->environment->date_format;
  struct instant instant;
  const enum cell_result result =
      format ? date_read_formatted(text, format, &context->scratch[0], &instant)
             : date_read(cell_narrow(text, &context->scratch[1]), key->notation.day_order, &instant);
  if (result == CELL_VALUE) buffer_end_at(out, encode_instant(buffer_reserve(out, encoding_bound(0)), instant));
  return result;
}

const struct key_type date_type = {
    .name = "date", .flag = 1 << 12, .traits = TRAIT_SKIPS_BLANKS, .notation = &date_notation, .append = append};
