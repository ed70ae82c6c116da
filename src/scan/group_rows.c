#include "scan/group_rows.h"

#include "key/type/number.h"
#include "scan/parse_errors.h"

#include <stdlib.h>

/* The last key of a row that has parts. */
struct part_key {
  size_t part;
  struct span value; /* normalized, with padding */
};

static NEVER_INLINE void add_tied_group(struct row_encoder *self, struct batch *batch, struct group_keys keys,
                                        struct part_key last, struct row_tail tail, uint64_t copies) {
  const size_t start = row_encoder_begin(self, batch, copies);
  buffer_append_quickly(&self->rows, keys.bytes);
  buffer_assign(&self->ties, keys.ties);
  uint32_t mark = 0;
  if (self->job->plan->rows.has_parts) {
    mark = row_end_group_keys(row_encoder_output(self), start);
    const size_t segment = ties_begin_segment(&self->ties, TIE_BYTES);
    buffer_append_byte(&self->ties, (uint8_t)last.part);
    buffer_append_quickly(&self->ties, last.value);
    ties_end_segment(&self->ties, segment);
  }
  row_encoder_end(self, batch, start, row_encoder_append_tail(self, start, tail), mark);
}

static ALWAYS_INLINE void add_group(struct row_encoder *self, struct batch *batch, struct group_keys keys,
                                    struct part_key last, struct row_tail tail, uint64_t copies) {
  if (UNLIKELY(keys.ties.size > 0)) {
    add_tied_group(self, batch, keys, last, tail, copies);
    return;
  }
  const struct row_format *const format = &self->job->plan->rows;
  const size_t start = row_encoder_begin(self, batch, copies);
  uint8_t *const row =
      buffer_reserve(&self->rows, keys.bytes.size + last.value.size + tail.body.size + row_overhead(format));
  bytes_copy(row, keys.bytes.bytes, keys.bytes.size);
  uint8_t *at = row + keys.bytes.size;
  uint32_t mark = 0;
  if (format->has_parts) {
    mark = row_pad_group_keys(row, &at);
    *at++ = (uint8_t)last.part;
    bytes_copy(at, last.value.bytes, last.value.size);
    at += last.value.size;
  }
  tail.input = self->input;
  buffer_end_at(&self->rows, row_write_tail(format->layout, format, at, (size_t)(at - row), tail));
  row_encoder_end(self, batch, start, (size_t)(at - row), mark);
}

void group_rows_add(struct row_encoder *self, struct batch *batch, struct group_keys keys, struct row_tail tail,
                    uint64_t copies) {
  if (!self->job->plan->rows.aggregation)
    tail.body = row_encoder_body(self, inputs_side(self->job->inputs, self->input), tail.body);
  add_group(self, batch, keys, (struct part_key){0, span_first(keys.bytes, 0)}, tail, copies);
}

/* The value's key is in self->value. */
static ALWAYS_INLINE void add_part(struct row_encoder *self, struct batch *batch, struct group_keys keys,
                                   uint64_t sequence, size_t part) {
  add_group(self, batch, keys, (struct part_key){part, buffer_span(&self->value)},
            (struct row_tail){.sequence = sequence, .body = span_first(keys.bytes, 0)}, 1);
}

static ALWAYS_INLINE void encode_text_value(struct row_encoder *self, struct span text) {
  buffer_end_at(&self->value, encode_text(buffer_reserve(&self->value, encoding_bound(text.size)), text));
  if (!row_exceeds(&self->job->plan->rows, self->value.size)) return;
  long_key_shorten(&self->encoders[LEFT].longs, &self->value, 0);
  buffer_shrink(&self->value);
}

/* A value that is needed in the order of the input has its sequence number for a key, and is the body. */
static void add_listed_value(struct row_encoder *self, struct batch *batch, struct group_keys keys, uint64_t sequence,
                             size_t part, struct span text) {
  row_store_sequence(buffer_reserve(&self->value, sizeof sequence), sequence);
  buffer_assign(&self->body, text);
  long_text_tag(&self->encoders[LEFT].longs, &self->body, 0);
  add_group(self, batch, keys, (struct part_key){part, {self->value.bytes, ROW_SEQUENCE_SIZE}},
            (struct row_tail){.sequence = sequence, .body = buffer_span(&self->body)}, 1);
}

static NEVER_INLINE void add_value(struct row_encoder *self, struct batch *batch, struct group_keys keys,
                                   uint64_t sequence, const struct aggregate *aggregate,
                                   const struct short_value *value) {
  self->value.size = 0;
  if (aggregate->function->lists_values) {
    add_listed_value(self, batch, keys, sequence, aggregate->part, value->spelling);
    return;
  }
  if (aggregate_reads_numbers(aggregate))
    buffer_end_at(&self->value,
                  short_decimal_write_key(buffer_reserve(&self->value, SHORT_DECIMAL_KEY_ROOM), value->number));
  else
    encode_text_value(self, value->spelling);
  add_part(self, batch, keys, sequence, aggregate->part);
}

/* The key of a number as number_decimal_word has it, or 0. */
static ALWAYS_INLINE uint64_t word_of(const struct short_value *value, uint8_t decimal_mark) {
  const uint64_t magnitude = (uint64_t)llabs(value->number.digits);
  const size_t places = value->number.places;
  const uint64_t inversion = -(uint64_t)(value->number.digits < 0);
  if (places == 0 && magnitude < digits_power_of_ten(NUMBER_SHORT_DIGITS))
    return number_short_word(2 * magnitude, inversion);
  if (places <= 2 && magnitude < digits_power_of_ten(NUMBER_HUNDREDTHS_DIGITS))
    return number_word_of_hundredths(magnitude * digits_power_of_ten(2 - places), inversion);
  return number_decimal_word(value->spelling, decimal_mark, 0);
}

/* Most values are numbers whose key is a word. Their rows are written in place. */
void group_rows_add_values(struct row_encoder *self, struct batch *batch, const struct group_keys *keys,
                           const struct accumulation *work) {
  const struct row_format format = self->job->plan->rows;
  const struct aggregate *const aggregate = work->aggregate;
  const bool may_be_words = aggregate_reads_numbers(aggregate) && format.layout == LAYOUT_SEQUENCED;
  for (uint32_t left = work->chosen; left; left &= left - 1) {
    const size_t i = (size_t)__builtin_ctz(left);
    const uint64_t word = may_be_words ? word_of(&work->values[i], aggregate->key.notation.decimal_mark) : 0;
    if (word == 0) {
      add_value(self, batch, keys[i], work->sequences[i], aggregate, &work->values[i]);
      continue;
    }
    const struct span group = keys[i].bytes;
    const size_t start = row_encoder_begin(self, batch, 1);
    uint8_t *const row = buffer_reserve(&self->rows, group.size + sizeof word + row_overhead(&format));
    bytes_copy(row, group.bytes, group.size);
    uint8_t *at = row + group.size;
    const uint32_t mark = row_pad_group_keys(row, &at);
    *at++ = (uint8_t)aggregate->part;
    bytes_store_big(at, word);
    at += word & UINT8_MAX;
    const struct row_tail tail = {.sequence = work->sequences[i], .body = span_first(group, 0)};
    buffer_end_at(&self->rows, row_write_tail(LAYOUT_SEQUENCED, &format, at, (size_t)(at - row), tail));
    row_encoder_end(self, batch, start, (size_t)(at - row), mark);
  }
}

void group_rows_add_record(struct row_encoder *self, struct batch *batch, struct span record, uint64_t sequence) {
  const struct aggregation *const aggregation = &self->job->plan->aggregation;
  struct encoder *const encoder = &self->encoders[LEFT];
  self->key.bytes.size = self->key.ties.size = self->body.size = 0;
  batch_encoder_fall_back(&self->batch_encoders[LEFT], encoder, record, sort_key_output(&self->key));
  sort_key_finish(&self->key);
  aggregation_append_state(aggregation, encoder, sequence, &self->body);
  parse_errors_note(self->job, encoder, self->chunk, record);
  const struct group_keys keys = {buffer_span(&self->key.bytes), buffer_span(&self->key.ties)};
  group_rows_add(self, batch, keys, (struct row_tail){.sequence = sequence, .body = buffer_span(&self->body)}, 1);

  for (size_t part = 1; part <= aggregation->part_count; part++) {
    const struct aggregate *const aggregate = aggregation_owner(aggregation, part);
    struct aggregate_input input;
    if (!aggregate_read(aggregate, encoder, &input)) continue;
    self->value.size = 0;
    if (aggregate->function->lists_values) {
      add_listed_value(self, batch, keys, sequence, part, input.text);
      continue;
    }
    if (aggregate_reads_numbers(aggregate))
      cell_number_append_key(&self->value, &input.number, input.scratch);
    else
      encode_text_value(self, input.text);
    add_part(self, batch, keys, sequence, part);
  }
  encoder->odd_count = 0; /* The state has had the same. */
}
