#include "scan/row_encoder.h"

#include "key/content_key.h"
#include "key/random_key.h"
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
    batch_encoder_fall_back_key(&self->batch_encoders[side], encoder, i, row_encoder_output(self));
    if (i + 1 == format->group_keys) mark = row_end_group_keys(row_encoder_output(self), start);
  }
  if (format->line_is_key) encoder_add_line(encoder, record, row_encoder_output(self));
  if (format->has_mark && format->group_keys > count) mark = row_end_group_keys(row_encoder_output(self), start);
  if (format->last_key == LAST_KEY_RANDOM)
    random_key_append(encoder, format->seed, place_of(self, vector, index), row_encoder_output(self));
  if (format->last_key == LAST_KEY_CONTENT)
    content_key_append(encoder, plan_column_map(self->job->plan, side), row_encoder_output(self));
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
    row_encoder_describe(base, start, size, keys_size, layout, entry++);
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
    batch_encoder_fall_back(keys, &self->encoders[side], record, row_encoder_output(self));
  if (self->job->plan->rows.line_is_tie)
    encoder_add_line_weights(&self->encoders[side], record, row_encoder_output(self));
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
    encoder_add_line(&self->encoders[LEFT], record, row_encoder_output(self));
  else if (long_writer_exceeds(longs, record.size))
    long_key_append_stub(longs, &self->rows, record);
  else
    buffer_append(&self->rows, record);
  return keys_size;
}

static void add_record(struct row_encoder *self, enum side side, const struct record_vector *vector, size_t index,
                       struct batch *batch) {
  const struct row_format *const format = &self->job->plan->rows;
  const struct span record = vector->records[index];
  const size_t start = row_encoder_begin(self, batch, batch->has_copies ? vector->copies[index] : 1);
  uint32_t mark = 0;
  self->ties.size = 0;
  if (has_further_keys(format))
    mark = add_further_keys(self, side, start, vector, index);
  else
    add_keys(self, side, record, index);
  parse_errors_note(self->job, &self->encoders[side], self->chunk, record);
  if (!row_layout_has_sequence(format->layout) && row_exceeds(format, record.size + 1)) {
    row_encoder_end(self, batch, start, append_long_line(self, start, record), mark);
    return;
  }
  const struct row_tail tail = {
      .sequence = vector->sequences[index], .tag = tag_of(side), .body = row_encoder_body(self, side, record)};
  row_encoder_end(self, batch, start, row_encoder_append_tail(self, start, tail), mark);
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
    const size_t start = row_encoder_begin(self, batch, batch->has_copies ? vector->copies[i] : 1);
    encoder_add_line_weights(&self->encoders[side], tail.body, row_encoder_output(self));
    const size_t keys_size = rows->size - start;
    uint8_t *const at = buffer_reserve(rows, tail.body.size + row_overhead(&format));
    buffer_end_at(rows, row_write_tail(LAYOUT_COMPARED, &format, at, keys_size, tail));
    row_encoder_describe(rows->bytes, start, rows->size, keys_size, LAYOUT_COMPARED, &batch->entries[batch->count++]);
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

void row_encoder_add(struct row_encoder *self, const struct record_vector *vector, struct batch *batch) {
  const struct plan *const plan = self->job->plan;
  INVARIANT(!plan->rows.aggregation);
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
