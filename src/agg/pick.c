/* min, max, first and last: each picks one of the group's values, and writes it as the input spells it.
 *
 * The state is a word with the value's sequence number, an item with its normalized key (empty for first and last), and
 * the field, ready to be written. Of equal values, min and max keep the first. */
#include "agg/function.h"
#include "agg/item.h"
#include "format/compose.h"

enum pick { PICK_LEAST, PICK_GREATEST, PICK_LAST };

static void init_with(struct buffer *out, const struct aggregate_input *input, bool has_key) {
  state_append_word(out, input->sequence);
  const size_t start = item_begin(out);
  if (has_key) cell_number_append_key(out, &input->number, input->scratch);
  item_end(out, start);
  compose_field(out, &input->fields->dialect, input->fields, input->field);
}

static void init_by_value(struct buffer *out, const struct aggregate_input *input) { init_with(out, input, true); }
static void init_by_place(struct buffer *out, const struct aggregate_input *input) { init_with(out, input, false); }

static bool later_wins(enum pick pick, struct span own, struct span later) {
  const bool comes_first = bytes_load_little(later.bytes) < bytes_load_little(own.bytes);
  if (pick == PICK_LAST) return !comes_first;
  own = span_after(own, STATE_WORD_SIZE);
  later = span_after(later, STATE_WORD_SIZE);
  const int order = span_compare(item_take(&later), item_take(&own));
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

static size_t keep_last(struct buffer *states, size_t at, size_t size, struct span later) {
  return combine_with(PICK_LAST, states, at, size, later);
}

static void finalize(struct buffer *out, const struct dialect *dialect, const struct aggregate *aggregate,
                     const struct aggregate_result *result) {
  (void)aggregate;
  if (result->state.size == 0) {
    compose_empty(out, dialect);
    return;
  }
  struct span rest = span_after(result->state, STATE_WORD_SIZE);
  (void)item_take(&rest);
  buffer_append(out, rest);
}

const struct aggregate_function min_function = {.name = "min",
                                                .reads_numbers = true,
                                                .takes_infinities = true,
                                                .init = init_by_value,
                                                .combine = keep_least,
                                                .finalize = finalize};
const struct aggregate_function max_function = {.name = "max",
                                                .reads_numbers = true,
                                                .takes_infinities = true,
                                                .init = init_by_value,
                                                .combine = keep_greatest,
                                                .finalize = finalize};
const struct aggregate_function first_function = {
    .name = "first", .init = init_by_place, .combine = keep_least, .finalize = finalize};
const struct aggregate_function last_function = {
    .name = "last", .init = init_by_place, .combine = keep_last, .finalize = finalize};
