#include "scan/row_encoder.h"

#include <stdlib.h>

#include "key/content_key.h"
#include "key/random_key.h"
#include "key/type/number.h"
#include "scan/parse_errors.h"

void row_encoder_init(struct row_encoder *self, struct job *job, const struct range_partition *part,
                      const struct chunk *chunk) {
  *self = (struct row_encoder){.job = job, .part = part, .chunk = chunk};
  for (size_t side = 0; side < job->plan->side_count; side++) {
    plan_init_encoder(job->plan, (enum side)side, &self->encoders[side]);
    batch_encoder_init(&self->batch_encoders[side], &self->encoders[side]);
    projector_init(&self->projectors[side], &job->plan->projections[side], plan_dialect(job->plan, (enum side)side));
  }
}

void row_encoder_release(struct row_encoder *self) {
  for (size_t side = 0; side < SIDES; side++) {
    encoder_release(&self->encoders[side]);
    batch_encoder_release(&self->batch_encoders[side]);
    projector_release(&self->projectors[side]);
  }
  buffer_release(&self->rows);
  buffer_release(&self->ties);
  buffer_release(&self->body);
  buffer_release(&self->value);
  sort_key_release(&self->key);
}

size_t row_encoder_room(const struct row_encoder *self, const struct batch *batch) {
  return size_min((batch->capacity - batch->count) / plan_rows_per_record(self->job->plan), RECORD_VECTOR_LENGTH);
}

static ALWAYS_INLINE enum row_tag tag_of(enum side side) { return side == RIGHT ? TAG_RIGHT : TAG_IN_ORDER; }

/* Fills in the preamble and the entry of the row from `start` to `end`. */
static ALWAYS_INLINE void describe_row(uint8_t *base, size_t start, size_t end, size_t keys_size,
                                       enum row_layout layout, struct batch_entry *entry) {
  const struct row_preamble preamble = {(uint32_t)(end - start), (uint32_t)row_key_end(layout, keys_size)};
  memcpy(base + start - sizeof preamble, &preamble, sizeof preamble);
  entry->offset = (uint32_t)start;
  entry->sort_size = row_layout_has_sequence(layout) ? preamble.key_end : preamble.size;
}

/* Returns where the row starts. */
static size_t begin_row(struct row_encoder *self, const struct batch *batch, uint64_t copies) {
  bytes_store_little(buffer_reserve(&self->rows, batch_preamble_size(batch)), copies);
  return self->rows.size += batch_preamble_size(batch);
}

/* Appends the tail to a row that has its keys, and returns their size. */
static size_t append_tail(struct row_encoder *self, size_t start, struct row_tail tail) {
  const struct row_format *const format = &self->job->plan->rows;
  const size_t keys_size = self->rows.size - start;
  tail.ties = buffer_span(&self->ties);
  tail.input = self->input;
  uint8_t *const at = buffer_reserve(&self->rows, tail.ties.size + tail.body.size + row_overhead(format));
  buffer_end_at(&self->rows, row_write_tail(format->layout, format, at, keys_size, tail));
  return keys_size;
}

static ALWAYS_INLINE void end_row(struct row_encoder *self, struct batch *batch, size_t start, size_t keys_size,
                                  uint32_t mark) {
  if (self->job->plan->rows.has_mark) buffer_append32(&self->rows, mark);
  INVARIANT(batch->count < batch->capacity);
  row_require_size(self->rows.size, self->chunk->name);
  describe_row(self->rows.bytes, start, self->rows.size, keys_size, self->job->plan->rows.layout,
               &batch->entries[batch->count++]);
}

static struct encoded output_of(struct row_encoder *self) { return (struct encoded){&self->rows, &self->ties}; }

/* Where one of a vector's records is in the input, whatever has been dropped before it. */
static ALWAYS_INLINE uint64_t place_of(const struct row_encoder *self, const struct record_vector *vector,
                                       size_t index) {
  return self->chunk->gaps.size > 0 ? chunk_position_of(self->chunk, vector->records[index].bytes) + 1
                                    : vector->sequences[index];
}

/* Appends the keys of a record whose format has a mark, a last key or the line as a key, the slow way. Returns the
 * mark. */
static uint32_t add_further_keys(struct row_encoder *self, enum side side, size_t start,
                                 const struct record_vector *vector, size_t index) {
  const struct row_format *const format = &self->job->plan->rows;
  const struct span record = vector->records[index];
  struct encoder *const encoder = &self->encoders[side];
  const size_t count = encoder->ordering->key_count;
  uint32_t mark = 0;
  if (count > 0 || format->last_key == LAST_KEY_CONTENT || encoder->fields.dialect.paths)
    encoder_split(encoder, record);
  for (size_t i = 0; i < count; i++) {
    batch_encoder_fall_back_key(&self->batch_encoders[side], encoder, i, output_of(self));
    if (i + 1 == format->group_keys) mark = row_end_group_keys(output_of(self), start);
  }
  if (format->line_is_key) encoder_add_line(encoder, record, output_of(self));
  if (format->has_mark && format->group_keys > count) mark = row_end_group_keys(output_of(self), start);
  if (format->last_key == LAST_KEY_RANDOM)
    random_key_append(encoder, format->seed, place_of(self, vector, index), output_of(self));
  if (format->last_key == LAST_KEY_CONTENT)
    content_key_append(encoder, plan_column_map(self->job->plan, side), output_of(self));
  return mark;
}

/* The same with the batch encoder, in a format without collated lines, and but for a last key. Returns NULL if the
 * record does not suit. */
static ALWAYS_INLINE uint8_t *write_further_keys(const struct batch_encoder *keys, const struct row_format *format,
                                                 size_t index, struct span record, uint8_t *start, uint32_t *mark) {
  const size_t group_keys = size_min(format->group_keys, keys->count);
  uint8_t *at = batch_encoder_write_keys(keys, 0, group_keys, index, record.bytes, start);
  if (!at) return NULL;
  if (format->has_mark && format->group_keys == group_keys) *mark = row_pad_group_keys(start, &at);
  at = batch_encoder_write_keys(keys, group_keys, keys->count, index, record.bytes, at);
  if (!at || !format->line_is_key) return at;
  uint8_t *const line = at;
  at = encode_text_without(line, record, format->terminator);
  if (format->reverses_line) encoding_invert(line, at);
  if (format->has_mark && format->group_keys > group_keys) *mark = row_pad_group_keys(start, &at);
  return at;
}

static bool has_further_keys(const struct row_format *format) {
  return format->has_mark || format->line_is_key || format->last_key != LAST_KEY_NONE;
}

/* Adds records from `first` on for as long as they suit the batch encoder. Returns the first that does not. All that
 * the loop needs is copied, so that it stays in registers. */
static ALWAYS_INLINE size_t add_quickly(struct row_encoder *self, enum row_layout layout, bool has_further,
                                        enum side side, const struct record_vector *vector, size_t first,
                                        struct batch *batch) {
  const struct batch_encoder keys = self->batch_encoders[side];
  const struct row_format *const format = &self->job->plan->rows;
  const size_t preamble = batch_preamble_size(batch);
  const size_t last = (size_t)__builtin_ctzll((keys.unsuited | UINT64_C(1) << vector->count) >> first << first) - 1;
  const size_t text_size = (size_t)(span_end(vector->records[last]) - vector->records[first].bytes);
  struct projector *const projector =
      has_further && self->job->plan->projections[side].exists ? &self->projectors[side] : NULL;
  const size_t bodies_size = projector ? (projector->projection->count + 1) * text_size +
                                             RECORD_VECTOR_LENGTH * (projector->projection->count + keys.wanted + 1)
                                       : text_size;
  (void)buffer_reserve(
      &self->rows, batch_encoder_bound(&keys, text_size) + bodies_size + format->line_is_key * text_size +
                       RECORD_VECTOR_LENGTH * (keys.fixed_bytes + RANDOM_KEY_SIZE + preamble + row_overhead(format)));
  uint8_t *const base = self->rows.bytes;
  const uint64_t cutoff = batch->cutoff;
  size_t size = self->rows.size;
  struct batch_entry *entry = batch->entries + batch->count;
  size_t i = first;
  for (; i < vector->count; i++) {
    const struct span record = vector->records[i];
    const size_t start = size + preamble;
    uint32_t mark = 0;
    uint8_t *keys_end = has_further ? write_further_keys(&keys, format, i, record, base + start, &mark)
                                    : batch_encoder_write(&keys, i, record.bytes, base + start);
    if (UNLIKELY(!keys_end)) break;
    if (has_further && format->last_key == LAST_KEY_RANDOM)
      keys_end = random_key_write(keys_end, format->seed, place_of(self, vector, i));
    const size_t keys_size = (size_t)(keys_end - base) - start;
    if (cutoff != UINT64_MAX && bytes_load_leading(base + start, size_min(keys_size, 7)) > cutoff) continue;
    if (preamble > sizeof(struct row_preamble)) bytes_store_little(base + size, vector->copies[i]);
    const struct span body = projector ? projector_cut(projector, record, keys.bounds, i) : record;
    if (projector && row_exceeds(format, body.size)) break;
    const struct row_tail tail = {
        .sequence = vector->sequences[i], .tag = tag_of(side), .input = self->input, .body = body};
    size = (size_t)(row_write_tail(layout, format, keys_end, keys_size, tail) - base);
    if (has_further && format->has_mark) {
      bytes_store32(base + size, mark);
      size += ROW_MARK_SIZE;
    }
    describe_row(base, start, size, keys_size, layout, entry++);
  }
  INVARIANT(size <= self->rows.capacity && entry <= batch->entries + batch->capacity);
  self->rows.size = size;
  batch->count = (size_t)(entry - batch->entries);
  row_require_size(size, self->chunk->name);
  return i;
}

static size_t add_suited(struct row_encoder *self, enum side side, const struct record_vector *vector, size_t first,
                         struct batch *batch) {
  const struct row_format *const format = &self->job->plan->rows;
  const bool has_further = has_further_keys(format) || self->job->plan->projections[side].exists;
  if (has_further && format->layout == LAYOUT_SEQUENCED)
    return add_quickly(self, LAYOUT_SEQUENCED, true, side, vector, first, batch);
  if (has_further) return add_quickly(self, LAYOUT_COMPARED, true, side, vector, first, batch);
  switch (format->layout) {
  case LAYOUT_LINE:
  case LAYOUT_KEYS_LINE: return add_quickly(self, LAYOUT_KEYS_LINE, false, side, vector, first, batch);
  case LAYOUT_KEYS_REVERSED: return add_quickly(self, LAYOUT_KEYS_REVERSED, false, side, vector, first, batch);
  case LAYOUT_SUFFIX_KEY: return add_quickly(self, LAYOUT_SUFFIX_KEY, false, side, vector, first, batch);
  case LAYOUT_SEQUENCED: return add_quickly(self, LAYOUT_SEQUENCED, false, side, vector, first, batch);
  case LAYOUT_COMPARED: break;
  }
  return add_quickly(self, LAYOUT_COMPARED, false, side, vector, first, batch);
}

/* Appends the keys of one record of the vector, in whichever way suits it. */
static void add_keys(struct row_encoder *self, enum side side, struct span record, size_t index) {
  struct batch_encoder *const keys = &self->batch_encoders[side];
  const uint8_t *keys_end = NULL;
  if (!(keys->unsuited >> index & 1))
    keys_end = batch_encoder_write(keys, index, record.bytes,
                                   buffer_reserve(&self->rows, batch_encoder_bound(keys, record.size)));
  if (keys_end)
    buffer_end_at(&self->rows, keys_end);
  else if (!keys->has_no_keys)
    batch_encoder_fall_back(keys, &self->encoders[side], record, output_of(self));
  if (self->job->plan->rows.line_is_tie) encoder_add_line_weights(&self->encoders[side], record, output_of(self));
}

/* Appends a long record where it is the row's last key. Returns the size of the keys before it. */
static size_t append_long_line(struct row_encoder *self, size_t start, struct span record) {
  const size_t keys_size = self->rows.size - start;
  const enum row_layout layout = self->job->plan->rows.layout;
  const struct long_writer *const longs = &self->encoders[LEFT].longs;
  if (layout == LAYOUT_SUFFIX_KEY)
    record =
        row_before_suffix(record, long_key_plain_size(span_after(buffer_span(&self->rows), start), longs->limit) + 1);
  if (layout == LAYOUT_KEYS_REVERSED)
    encoder_add_line(&self->encoders[LEFT], record, output_of(self));
  else if (long_writer_exceeds(longs, record.size))
    long_key_append_stub(longs, &self->rows, record);
  else
    buffer_append(&self->rows, record);
  return keys_size;
}

/* The record as the body of a row that has a sequence number. */
static struct span body_of(struct row_encoder *self, enum side side, struct span record) {
  struct projector *const projector = &self->projectors[side];
  if (projector->projection->exists) record = projector_apply(projector, record);
  return self->job->plan->rows.omits_record ? span_first(record, 0)
                                            : long_text_shorten(&self->encoders[LEFT].longs, record, &self->body);
}

static void add_record(struct row_encoder *self, enum side side, const struct record_vector *vector, size_t index,
                       struct batch *batch) {
  const struct row_format *const format = &self->job->plan->rows;
  const struct span record = vector->records[index];
  const size_t start = begin_row(self, batch, batch->has_copies ? vector->copies[index] : 1);
  uint32_t mark = 0;
  self->ties.size = 0;
  if (has_further_keys(format))
    mark = add_further_keys(self, side, start, vector, index);
  else
    add_keys(self, side, record, index);
  parse_errors_note(self->job, &self->encoders[side], self->chunk, record);
  if (!row_layout_has_sequence(format->layout) && row_exceeds(format, record.size + 1)) {
    end_row(self, batch, start, append_long_line(self, start, record), mark);
    return;
  }
  const struct row_tail tail = {
      .sequence = vector->sequences[index], .tag = tag_of(side), .body = body_of(self, side, record)};
  end_row(self, batch, start, append_tail(self, start, tail), mark);
}

/* Whole lines in a locale, as a sort without flags mostly has. Returns the first from `first` on that is long. */
static size_t add_collated_lines(struct row_encoder *self, enum side side, const struct record_vector *vector,
                                 size_t first, struct batch *batch) {
  const struct row_format format = self->job->plan->rows;
  struct buffer *const rows = &self->rows;
  self->ties.size = 0;
  size_t i = first;
  for (; i < vector->count && !row_exceeds(&format, vector->records[i].size); i++) {
    const struct row_tail tail = {.sequence = vector->sequences[i], .body = vector->records[i]};
    const size_t start = begin_row(self, batch, batch->has_copies ? vector->copies[i] : 1);
    encoder_add_line_weights(&self->encoders[side], tail.body, output_of(self));
    const size_t keys_size = rows->size - start;
    uint8_t *const at = buffer_reserve(rows, tail.body.size + row_overhead(&format));
    buffer_end_at(rows, row_write_tail(LAYOUT_COMPARED, &format, at, keys_size, tail));
    describe_row(rows->bytes, start, rows->size, keys_size, LAYOUT_COMPARED, &batch->entries[batch->count++]);
  }
  INVARIANT(batch->count <= batch->capacity);
  row_require_size(rows->size, self->chunk->name);
  return i;
}

static void keep_part(struct row_encoder *self, struct record_vector *vector) {
  struct encoder *const encoder = &self->encoders[inputs_side(self->job->inputs, self->input)];
  const size_t count = vector->count;
  vector->count = 0;
  for (size_t i = 0; i < count; i++) {
    sort_key_encode(&self->key, encoder, vector->records[i], self->job->plan->rows.group_keys);
    encoder->odd_count = 0;
    if (!range_partition_has_started(self->part, &self->key) || range_partition_has_ended(self->part, &self->key))
      continue;
    vector->records[vector->count] = vector->records[i];
    vector->sequences[vector->count++] = vector->sequences[i];
  }
}

size_t row_encoder_read(struct row_encoder *self, struct scanner *scanner, uint64_t sequence, size_t most,
                        struct record_vector *vector) {
  const uint8_t *const text = scanner->text.bytes;
  const bool skips = scanner->dialect.skips_blank_lines;
  size_t count = 0;
  while (count == 0 && (scanner->next < scanner->count || scanner_refill(scanner))) {
    const size_t taken = size_min(scanner->count - scanner->next, most);
    const uint32_t *const ends = scanner->ends + scanner->next;
    size_t start = scanner->start;
    for (size_t i = 0; i < taken; start = ends[i++] + (size_t)1) {
      vector->records[count] = (struct span){text + start, ends[i] - start};
      vector->sequences[count] = sequence + start;
      count += !skips || LIKELY(text[start] > ' ') || !record_is_blank(&scanner->dialect, vector->records[count]);
    }
    scanner->start = start;
    scanner->next += taken;
  }
  vector->count = count;
  vector->floor = text;
  if (self->part) keep_part(self, vector);
  return count;
}

/* The last key of a row that has parts. */
struct part_key {
  size_t part;
  struct span value; /* normalized, with padding */
};

static NEVER_INLINE void add_tied_group(struct row_encoder *self, struct batch *batch, struct group_keys keys,
                                        struct part_key last, struct row_tail tail, uint64_t copies) {
  const size_t start = begin_row(self, batch, copies);
  buffer_append_quickly(&self->rows, keys.bytes);
  buffer_assign(&self->ties, keys.ties);
  uint32_t mark = 0;
  if (self->job->plan->rows.has_parts) {
    mark = row_end_group_keys(output_of(self), start);
    const size_t segment = ties_begin_segment(&self->ties, TIE_BYTES);
    buffer_append_byte(&self->ties, (uint8_t)last.part);
    buffer_append_quickly(&self->ties, last.value);
    ties_end_segment(&self->ties, segment);
  }
  end_row(self, batch, start, append_tail(self, start, tail), mark);
}

static ALWAYS_INLINE void add_group(struct row_encoder *self, struct batch *batch, struct group_keys keys,
                                    struct part_key last, struct row_tail tail, uint64_t copies) {
  if (UNLIKELY(keys.ties.size > 0)) {
    add_tied_group(self, batch, keys, last, tail, copies);
    return;
  }
  const struct row_format *const format = &self->job->plan->rows;
  const size_t start = begin_row(self, batch, copies);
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
  end_row(self, batch, start, (size_t)(at - row), mark);
}

void row_encoder_add_group(struct row_encoder *self, struct batch *batch, struct group_keys keys, struct row_tail tail,
                           uint64_t copies) {
  if (!self->job->plan->rows.aggregation)
    tail.body = body_of(self, inputs_side(self->job->inputs, self->input), tail.body);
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
void row_encoder_add_values(struct row_encoder *self, struct batch *batch, const struct group_keys *keys,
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
    const size_t start = begin_row(self, batch, 1);
    uint8_t *const row = buffer_reserve(&self->rows, group.size + sizeof word + row_overhead(&format));
    bytes_copy(row, group.bytes, group.size);
    uint8_t *at = row + group.size;
    const uint32_t mark = row_pad_group_keys(row, &at);
    *at++ = (uint8_t)aggregate->part;
    bytes_store_big(at, word);
    at += word & UINT8_MAX;
    const struct row_tail tail = {.sequence = work->sequences[i], .body = span_first(group, 0)};
    buffer_end_at(&self->rows, row_write_tail(LAYOUT_SEQUENCED, &format, at, (size_t)(at - row), tail));
    end_row(self, batch, start, (size_t)(at - row), mark);
  }
}

/* Adds a row with the record's aggregates, and a part for each value that is needed in order. */
static void add_aggregated(struct row_encoder *self, struct batch *batch, struct span record, uint64_t sequence) {
  const struct aggregation *const aggregation = &self->job->plan->aggregation;
  struct encoder *const encoder = &self->encoders[LEFT];
  self->key.bytes.size = self->key.ties.size = self->body.size = 0;
  batch_encoder_fall_back(&self->batch_encoders[LEFT], encoder, record, sort_key_output(&self->key));
  sort_key_finish(&self->key);
  aggregation_append_state(aggregation, encoder, sequence, &self->body);
  parse_errors_note(self->job, encoder, self->chunk, record);
  const struct group_keys keys = {buffer_span(&self->key.bytes), buffer_span(&self->key.ties)};
  row_encoder_add_group(self, batch, keys, (struct row_tail){.sequence = sequence, .body = buffer_span(&self->body)},
                        1);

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

void row_encoder_add(struct row_encoder *self, const struct record_vector *vector, struct batch *batch) {
  const struct plan *const plan = self->job->plan;
  if (plan->rows.aggregation) {
    for (size_t i = 0; i < vector->count; i++) add_aggregated(self, batch, vector->records[i], vector->sequences[i]);
    return;
  }
  const enum side side = inputs_side(self->job->inputs, self->input);
  struct batch_encoder *const keys = &self->batch_encoders[side];
  const bool collates_lines = plan->rows.line_is_key ? plan->locale.collation != NULL
                                                     : plan->rows.line_is_tie && !plan->orderings[side].ties_are_rare;
  if (plan->rows.last_key != LAST_KEY_CONTENT)
    batch_encoder_prepare(keys, vector->records, vector->count, vector->floor);
  if (batch->cutoff != UINT64_MAX &&
      batch_encoder_above(keys, vector->count, batch->cutoff) == field_columns_first(vector->count))
    return;
  /* Records with paths are checked as they are split, which without keys the batch encoder does not do. */
  const bool is_single = collates_lines || plan->rows.last_key == LAST_KEY_CONTENT ||
                         (keys->has_no_keys && keys->dialect.paths) ||
                         (plan->projections[side].exists && !plan_cuts_fields(plan, side));
  const bool has_only_lines = collates_lines && plan->rows.line_is_tie && keys->has_no_keys;
  for (size_t i = 0; i < vector->count; i++) {
    if (has_only_lines)
      i = add_collated_lines(self, side, vector, i, batch);
    else if (!is_single && !(keys->unsuited >> i & 1))
      i = add_suited(self, side, vector, i, batch);
    if (i < vector->count) add_record(self, side, vector, i, batch);
  }
}
