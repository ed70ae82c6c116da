/* median and pNN: exact quantiles, interpolated linearly between the two nearest values.
 *
 * The state counts the values. It comes out of the sort before them, so the two ranks are known by the time that they
 * go by in order, and nothing else of a group is held. The parameter is the quantile in billionths. */
#include "agg/count.h"
#include "agg/decimal.h"
#include "agg/item.h"
#include "key/type/number.h"

enum { QUANTILE_PLACES = 9, QUANTILE_UNIT = 1000000000, PERCENT_PLACES = QUANTILE_PLACES - 2 };

/* "me" means mean. */
static bool parse_median(struct span word, struct aggregate *aggregate) {
  if (!aggregate_take_name(word, "median", strlen("med"), aggregate)) return false;
  aggregate->parameter = QUANTILE_UNIT / 2;
  return true;
}

static bool parse_percentile(struct span word, struct aggregate *aggregate) {
  if (word.size == 0 || word.bytes[0] != 'p') return false;
  const struct span whole = digits_leading(span_after(word, 1));
  const struct span rest = span_after(word, 1 + whole.size);
  const struct span fraction = digits_leading(span_after(rest, rest.size > 0));
  if (whole.size == 0 || whole.size > strlen("100") || fraction.size > PERCENT_PLACES ||
      (rest.size > 0 && (rest.bytes[0] != '.' || fraction.size == 0 || 1 + fraction.size < rest.size)))
    return false;
  const uint64_t quantile =
      digits_push(digits_push(0, whole), fraction) * digits_power_of_ten(PERCENT_PLACES - fraction.size);
  if (quantile > QUANTILE_UNIT) return false;
  aggregate->label = word;
  aggregate->parameter = (uint32_t)quantile;
  return true;
}

/* The quantile lies `share` billionths of the way from the value of this rank to the next. */
struct position {
  uint64_t rank;
  uint64_t share;
};

static struct position position_of(const struct aggregate *aggregate, struct span state) {
  const uint64_t steps = bytes_load_little(state.bytes) - 1;
  const uint64_t part = steps % QUANTILE_UNIT * aggregate->parameter;
  return (struct position){steps / QUANTILE_UNIT * aggregate->parameter + part / QUANTILE_UNIT, part % QUANTILE_UNIT};
}

static bool is_infinite_key(uint8_t first) { return first == NUMBER_INFINITY || first == (uint8_t)~NUMBER_INFINITY; }

/* Appends an item with a decimal or, for an infinity, with the one byte of its key. */
static void keep(struct buffer *kept, const uint8_t *key) {
  if (is_infinite_key(*key)) {
    item_append(kept, (struct span){key, 1});
    return;
  }
  struct buffer digits = {0};
  const struct decoded_number number = number_decode(key, &digits);
  const size_t start = item_begin(kept);
  decimal_append(
      kept, &(struct cell_number){.integer = number.integer, .fraction = number.fraction, .negative = number.negative});
  item_end(kept, start);
  buffer_release(&digits);
}

/* Keeps the two values as items. One with copies may be both. */
static void take_value(const struct aggregate *aggregate, struct span state, struct ordered_values *values,
                       const struct ordered_value *value) {
  const struct position position = position_of(aggregate, state);
  if (values->kept.size == 0) values->wanted = position.rank;
  while (values->seen > values->wanted) {
    values->wanted = values->kept.size == 0 ? position.rank + (position.share > 0) : UINT64_MAX;
    keep(&values->kept, value->key);
  }
}

/* What lies between two values of which at least one is infinite. */
static const char *spell_infinite(const struct non_finite_words *words, struct span low, struct span high) {
  const bool is_negative = low.size == 1 && low.bytes[0] != NUMBER_INFINITY;
  const bool is_positive = high.size == 1 && high.bytes[0] == NUMBER_INFINITY;
  if (is_negative && is_positive) return words->undefined;
  return is_negative ? words->negative : words->positive;
}

static void finalize(struct buffer *out, const struct aggregate *aggregate, const struct aggregate_result *result) {
  if (result->state.size == 0) return;
  struct span kept = buffer_span(&result->values->kept);
  const struct span low = item_take(&kept);
  const struct span high = item_take(&kept);
  const struct short_decimal share = {(int64_t)position_of(aggregate, result->state).share, QUANTILE_PLACES};
  if (low.size == 1 || high.size == 1)
    buffer_append(out, span_of_string(spell_infinite(result->non_finite, low, high)));
  else
    decimal_print_between(out, low, high, share, aggregate->key.notation.decimal_mark);
}

#define QUANTILE                                                                                                       \
  .reads_numbers = true, .takes_infinities = true, .needs_ordered_values = true, COUNTS_VALUES,                        \
  .take_value = take_value, .finalize = finalize

const struct aggregate_function median_function = {.name = "median", .parse = parse_median, QUANTILE};
const struct aggregate_function percentile_function = {.name = "p0 to p100", .parse = parse_percentile, QUANTILE};
