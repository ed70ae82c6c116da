#include "scan/row_encoder.h"

#include "scan/parse_errors.h"

void row_encoder_init(struct row_encoder *self, struct job *job, const struct range_partition *part,
                      const struct chunk *chunk) {
  *self = (struct row_encoder){.job = job, .part = part, .chunk = chunk};
  for (size_t side = 0; side < job->plan->side_count; side++) {
    plan_init_encoder(job->plan, (enum side)side, &self->encoders[side]);
    batch_encoder_init(&self->batch_encoders[side], &self->encoders[side]);
  }
}

void row_encoder_release(struct row_encoder *self) {
  for (size_t side = 0; side < SIDES; side++) {
    encoder_release(&self->encoders[side]);
    batch_encoder_release(&self->batch_encoders[side]);
  }
  buffer_release(&self->rows);
  buffer_release(&self->ties);
  buffer_release(&self->state);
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
  uint8_t *const at = buffer_reserve(&self->rows, tail.ties.size + tail.body.size + ROW_TAIL_OVERHEAD);
  buffer_end_at(&self->rows, row_write_tail(format->layout, format, at, keys_size, tail));
  return keys_size;
}

static void end_row(struct row_encoder *self, struct batch *batch, size_t start, size_t keys_size) {
  INVARIANT(batch->count < batch->capacity);
  row_require_size(self->rows.size, self->chunk->name);
  describe_row(self->rows.bytes, start, self->rows.size, keys_size, self->job->plan->rows.layout,
               &batch->entries[batch->count++]);
}

static struct encoded output_of(struct row_encoder *self) { return (struct encoded){&self->rows, &self->ties}; }

/* The slow way to a record's keys. */
static void add_keys(struct row_encoder *self, enum side side, struct span record) {
  struct encoder *const encoder = &self->encoders[side];
  self->ties.size = 0;
  batch_encoder_fall_back(&self->batch_encoders[side], encoder, record, output_of(self));
  parse_errors_note(self->job, encoder, self->chunk, record);
}

/* Adds records from `first` on for as long as they suit the batch encoder. Returns the first that does not. All that
 * the loop needs is copied, so that it stays in registers. */
static ALWAYS_INLINE size_t add_quickly(struct row_encoder *self, enum row_layout layout, enum side side,
                                        const struct record_vector *vector, size_t first, struct batch *batch) {
  const struct batch_encoder keys = self->batch_encoders[side];
  const struct row_format *const format = &self->job->plan->rows;
  const size_t preamble = batch_preamble_size(batch);
  const size_t text_size = (size_t)(span_end(vector->records[vector->count - 1]) - vector->records[first].bytes);
  (void)buffer_reserve(&self->rows, batch_encoder_bound(&keys, text_size) + text_size +
                                        RECORD_VECTOR_LENGTH * (keys.fixed_bytes + preamble + ROW_TAIL_OVERHEAD));
  uint8_t *const base = self->rows.bytes;
  const uint64_t cutoff = batch->cutoff;
  size_t size = self->rows.size;
  struct batch_entry *entry = batch->entries + batch->count;
  size_t i = first;
  for (; i < vector->count; i++) {
    const struct span record = vector->records[i];
    const size_t start = size + preamble;
    uint8_t *const keys_end = batch_encoder_write(&keys, i, record.bytes, base + start);
    if (UNLIKELY(!keys_end)) break;
    const size_t keys_size = (size_t)(keys_end - base) - start;
    if (cutoff != UINT64_MAX && bytes_load_leading(base + start, size_min(keys_size, 7)) > cutoff) continue;
    if (preamble > sizeof(struct row_preamble)) bytes_store_little(base + size, vector->copies[i]);
    const struct row_tail tail = {.sequence = vector->sequences[i], .tag = tag_of(side), .body = record};
    size = (size_t)(row_write_tail(layout, format, keys_end, keys_size, tail) - base);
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
  switch (self->job->plan->rows.layout) {
  case LAYOUT_LINE:
  case LAYOUT_KEYS_LINE: return add_quickly(self, LAYOUT_KEYS_LINE, side, vector, first, batch);
  case LAYOUT_KEYS_REVERSED: return add_quickly(self, LAYOUT_KEYS_REVERSED, side, vector, first, batch);
  case LAYOUT_SEQUENCED: return add_quickly(self, LAYOUT_SEQUENCED, side, vector, first, batch);
  case LAYOUT_COMPARED: break;
  }
  return add_quickly(self, LAYOUT_COMPARED, side, vector, first, batch);
}

static void add_record(struct row_encoder *self, enum side side, const struct record_vector *vector, size_t index,
                       struct batch *batch) {
  const struct span record = vector->records[index];
  const struct batch_encoder *const keys = &self->batch_encoders[side];
  const size_t start = begin_row(self, batch, batch->has_copies ? vector->copies[index] : 1);
  const uint8_t *keys_end = NULL;
  if (!(keys->unsuited >> index & 1))
    keys_end = batch_encoder_write(keys, index, record.bytes,
                                   buffer_reserve(&self->rows, batch_encoder_bound(keys, record.size)));
  self->ties.size = 0;
  if (keys_end)
    buffer_end_at(&self->rows, keys_end);
  else
    add_keys(self, side, record);
  if (self->job->plan->rows.line_is_tie) encoder_add_line_weights(&self->encoders[side], record, output_of(self));
  const struct row_tail tail = {.sequence = vector->sequences[index], .tag = tag_of(side), .body = record};
  end_row(self, batch, start, append_tail(self, start, tail));
}

/* Leaves out the records that are not in the key range of --part. */
static void keep_part(struct row_encoder *self, struct record_vector *vector) {
  struct encoder *const encoder = &self->encoders[inputs_side(self->job->inputs, self->chunk->file)];
  const size_t count = vector->count;
  vector->count = 0;
  for (size_t i = 0; i < count; i++) {
    sort_key_encode(&self->key, encoder, vector->records[i], WHOLE_ORDER);
    encoder->odd_count = 0;
    if (!range_partition_has_started(self->part, &self->key) || range_partition_has_ended(self->part, &self->key))
      continue;
    vector->records[vector->count] = vector->records[i];
    vector->sequences[vector->count++] = vector->sequences[i];
  }
}

static void end_part(struct row_encoder *self, struct batch *batch, size_t start, size_t part, struct span value,
                     struct row_tail tail) {
  const size_t position = row_add_part_key(output_of(self), start, part, value);
  const size_t keys_size = append_tail(self, start, tail);
  row_end_part(&self->rows, position);
  end_row(self, batch, start, keys_size);
}

/* Adds a row with the record's aggregates, and a part for each value that is needed in order. */
static void add_aggregated(struct row_encoder *self, struct batch *batch, struct span record, uint64_t sequence) {
  const struct plan *const plan = self->job->plan;
  const size_t start = begin_row(self, batch, 1);
  add_keys(self, LEFT, record);
  self->state.size = 0;
  aggregation_append_state(&plan->aggregation, &self->encoders[LEFT], sequence, &self->state);
  parse_errors_note(self->job, &self->encoders[LEFT], self->chunk, record);
  const struct row_tail tail = {.sequence = sequence, .body = buffer_span(&self->state)};
  if (!plan->rows.has_parts) {
    end_row(self, batch, start, append_tail(self, start, tail));
    return;
  }
  const size_t keys_size = self->rows.size - start;
  const size_t ties_size = self->ties.size;
  const struct span nothing = span_first(record, 0);
  end_part(self, batch, start, 0, nothing, tail);
  for (size_t i = 0; i < plan->aggregation.count; i++) {
    const struct aggregate *const aggregate = &plan->aggregation.aggregates[i];
    if (!aggregate->function->needs_ordered_values) continue;
    struct aggregate_input input;
    if (!aggregate_read(aggregate, &self->encoders[LEFT], &input)) continue;
    const size_t part_start = begin_row(self, batch, 1);
    uint8_t *const copy = buffer_reserve(&self->rows, keys_size);
    buffer_end_at(&self->rows, mempcpy(copy, self->rows.bytes + start, keys_size));
    self->ties.size = ties_size;
    end_part(self, batch, part_start, i + 1, input.text, (struct row_tail){.sequence = sequence, .body = nothing});
  }
}

void row_encoder_add(struct row_encoder *self, struct record_vector *vector, struct batch *batch) {
  const struct plan *const plan = self->job->plan;
  if (self->part) keep_part(self, vector);
  if (plan->rows.aggregation) {
    for (size_t i = 0; i < vector->count; i++) add_aggregated(self, batch, vector->records[i], vector->sequences[i]);
    return;
  }
  const enum side side = inputs_side(self->job->inputs, self->chunk->file);
  struct batch_encoder *const keys = &self->batch_encoders[side];
  const bool weighs_lines = plan->rows.line_is_tie && !plan->orderings[side].ties_are_rare;
  batch_encoder_prepare(keys, vector->records, vector->count, vector->floor);
  if (batch->cutoff != UINT64_MAX &&
      batch_encoder_above(keys, vector->count, batch->cutoff) == field_columns_first(vector->count))
    return;
  for (size_t i = 0; i < vector->count; i++) {
    if (!weighs_lines && !(keys->unsuited >> i & 1)) i = add_suited(self, side, vector, i, batch);
    if (i < vector->count) add_record(self, side, vector, i, batch);
  }
}
