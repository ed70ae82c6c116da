/* min, max, first and last: each picks one of the group's values, and writes it as the input spells it.
 *
 * The state is a word with the value's sequence number; two items with its normalized key and that key's ties, which
 * are empty for first and last; and the field as it was read, with a tag (io/long_text.h). Of equal values, min
 * and max keep the first. */
#include "agg/function.h"
#include "agg/item.h"
#include "key/ties.h"

enum pick { PICK_LEAST, PICK_GREATEST, PICK_FIRST, PICK_LAST };

static void init(struct buffer *out, const struct aggregate_input *input) {
  state_append_word(out, input->sequence);
  const size_t start = item_begin(out);
  if (aggregate_reads_numbers(input->aggregate)) cell_number_append_key(out, &input->number, input->scratch);
  if (aggregate_has_type(input->aggregate)) buffer_append(out, input->key);
  long_key_shorten_if_long(input->longs, out, start);
  item_end(out, start);
  item_append(out, input->ties);
  const size_t field_start = out->size;
  buffer_append_quickly(out, fields_cell(input->fields, aggregate_field(input->aggregate)));
  long_text_tag(input->longs, out, field_start);
}

static bool later_wins(enum pick pick, struct span own, struct span later) {
  const bool comes_first = bytes_load_little(later.bytes) < bytes_load_little(own.bytes);
  if (pick == PICK_FIRST || pick == PICK_LAST) return comes_first == (pick == PICK_FIRST);
  own = span_after(own, STATE_WORD_SIZE);
  later = span_after(later, STATE_WORD_SIZE);
  int order = span_compare(item_take(&later), item_take(&own));
  const struct span ties[] = {item_take(&later), item_take(&own)};
  if (order == 0 && ties[0].size > 0 && ties[1].size > 0) order = ties_compare(NULL, ties[0], ties[1]);
  return order == 0 ? comes_first : (order < 0) == (pick == PICK_LEAST);
}

static size_t combine_with(enum pick pick, struct buffer *states, size_t at, size_t size, struct span later) {
  if (!later_wins(pick, (struct span){states->bytes + at, size}, later)) return size;
  buffer_splice(states, at, size, later);
  return later.size;
}

static size_t keep_least(struct buffer *states, size_t at, size_t size, struct span later) {
  return combine_with(PICK_LEAST, states, at, size, later);
}

static size_t keep_greatest(struct buffer *states, size_t at, size_t size, struct span later) {
  return combine_with(PICK_GREATEST, states, at, size, later);
}

static size_t keep_first(struct buffer *states, size_t at, size_t size, struct span later) {
  return combine_with(PICK_FIRST, states, at, size, later);
}

static size_t keep_last(struct buffer *states, size_t at, size_t size, struct span later) {
  return combine_with(PICK_LAST, states, at, size, later);
}

struct picked {
  union {
    struct short_decimal number;
    uint8_t key[SHORT_KEY + 1];
  };
  uint64_t sequence;
  uint8_t spelling[SHORT_SPELLING];
  uint8_t size; /* of that; 0 until there is a value */
};

static ALWAYS_INLINE bool beats(enum pick pick, bool has_type, const struct short_value *value,
                                const struct picked *picked) {
  if (pick == PICK_FIRST || pick == PICK_LAST) return pick == PICK_LAST;
  if (has_type) {
    const int order = memcmp(value->key, picked->key, sizeof picked->key);
    return pick == PICK_LEAST ? order < 0 : order > 0;
  }
  const wide_integer offered = short_decimal_scale(value->number, SHORT_DECIMAL_PLACES);
  const wide_integer held = short_decimal_scale(picked->number, SHORT_DECIMAL_PLACES);
  return pick == PICK_LEAST ? offered < held : offered > held;
}

static ALWAYS_INLINE void accumulate_with(enum pick pick, const struct accumulation *shared) {
  const struct accumulation work = *shared;
  const bool has_type = aggregate_has_type(work.aggregate);
  for (uint32_t left = work.chosen; left; left &= left - 1) {
    const size_t record = (size_t)__builtin_ctz(left);
    const struct short_value *const value = &work.values[record];
    struct picked *const picked = accumulation_target(&work, record);
    if (picked->size > 0 && !beats(pick, has_type, value, picked)) continue;
    memcpy(picked->key, value->key, sizeof picked->key);
    picked->sequence = work.sequences[record];
    memcpy(picked->spelling, value->spelling.bytes, sizeof picked->spelling);
    picked->size = (uint8_t)value->spelling.size;
  }
}

static void accumulate_least(const struct accumulation *work) { accumulate_with(PICK_LEAST, work); }
static void accumulate_greatest(const struct accumulation *work) { accumulate_with(PICK_GREATEST, work); }
static void accumulate_first(const struct accumulation *work) { accumulate_with(PICK_FIRST, work); }
static void accumulate_last(const struct accumulation *work) { accumulate_with(PICK_LAST, work); }

static void append_state(struct buffer *out, const void *accumulator, const struct aggregate *aggregate) {
  const struct picked *const picked = accumulator;
  if (picked->size == 0) return;
  state_append_word(out, picked->sequence);
  const size_t start = item_begin(out);
  if (aggregate_reads_numbers(aggregate))
    buffer_end_at(out, short_decimal_write_key(buffer_reserve(out, SHORT_DECIMAL_KEY_ROOM), picked->number));
  if (aggregate_has_type(aggregate)) buffer_append(out, (struct span){picked->key, picked->key[SHORT_KEY]});
  item_end(out, start);
  (void)item_begin(out);
  buffer_append_quickly(out, (struct span){picked->spelling, picked->size});
  buffer_append_byte(out, LONG_TAG_WHOLE);
}

static void finalize(struct buffer *out, const struct aggregate *aggregate, const struct aggregate_result *result) {
  (void)aggregate;
  if (result->state.size == 0) return;
  struct span rest = span_after(result->state, STATE_WORD_SIZE);
  (void)item_take(&rest);
  (void)item_take(&rest);
  long_text_restore(out, rest);
}

#define PICKS                                                                                                          \
  .keeps_spelling = true, .init = init, .accumulator_size = sizeof(struct picked), .append_state = append_state,       \
  .finalize = finalize
#define PICKS_BY_VALUE PICKS, .may_have_type = true, .reads_numbers = true, .takes_infinities = true

const struct aggregate_function min_function = {
    .name = "min", PICKS_BY_VALUE, .combine = keep_least, .accumulate = accumulate_least};
const struct aggregate_function max_function = {
    .name = "max", PICKS_BY_VALUE, .combine = keep_greatest, .accumulate = accumulate_greatest};
const struct aggregate_function first_function = {
    .name = "first", PICKS, .combine = keep_first, .accumulate = accumulate_first};
const struct aggregate_function last_function = {
    .name = "last", PICKS, .combine = keep_last, .accumulate = accumulate_last};
