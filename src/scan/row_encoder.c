#include "scan/row_encoder.h"

#include "agg/aggregate.h"
#include "plan/row_layout.h"
#include "scan/parse_errors.h"

void row_encoder_init(struct row_encoder *maker, struct task *task, const struct range_partition *part, const struct chunk *chunk) {
  *maker = (struct row_encoder){.task = task, .part = part, .chunk = chunk};
  for (size_t side = 0; side < inputs_side_count(&task->inputs); side++) {
    task_init_encoder(task, (enum side)side, &maker->encoders[side]);
    batch_encoder_init(&maker->quick[side], &task->orderings[side], task_format(task, (enum side)side));
  }
}

void row_encoder_release(struct row_encoder *maker) {
  for (size_t side = 0; side < SIDES; side++) {
    encoder_release(&maker->encoders[side]);
    batch_encoder_release(&maker->quick[side]);
  }
  buffer_release(&maker->rows);
  buffer_release(&maker->ties);
  sort_key_release(&maker->key);
}

size_t row_encoder_room(const struct row_encoder *maker, const struct batch *batch) {
  return size_min((batch->capacity - batch->count) / task_rows_per_record(maker->task), RECORD_VECTOR_LENGTH);
}

static ALWAYS_INLINE bool has_sequence(enum row_layout layout) {
  return layout == LAYOUT_SEQUENCED || layout == LAYOUT_COMPARED;
}

/* Fills in what stands before the row, and its entry. */
static ALWAYS_INLINE void describe_row(uint8_t *base, size_t start, size_t end, size_t key_end, enum row_layout layout,
                                       struct batch_entry *entry) {
  const struct row_preamble preamble = {(uint32_t)(end - start), (uint32_t)key_end};
  memcpy(base + start - sizeof preamble, &preamble, sizeof preamble);
  entry->offset = (uint32_t)start;
  entry->sort_size = has_sequence(layout) ? preamble.key_end : preamble.size;
}

static size_t begin_row(struct buffer *rows, const struct batch *batch, uint64_t copies) {
  bytes_store_little(buffer_reserve(rows, batch_preamble_size(batch)), copies);
  return rows->size += batch_preamble_size(batch);
}

static void end_row(struct row_encoder *maker, struct batch *batch, size_t start, size_t key_end) {
  row_require_size(maker->rows.size, maker->chunk);
  describe_row(maker->rows.bytes, start, maker->rows.size, key_end, maker->task->layout, &batch->entries[batch->count++]);
}

static struct encoded add_keys(struct row_encoder *maker, enum side side, struct span record) {
  struct encoder *const encoder = &maker->encoders[side];
  const struct encoded out = {&maker->rows, &maker->ties};
  maker->ties.size = 0;
  batch_encoder_fall_back(&maker->quick[side], encoder, record, out);
  if (UNLIKELY(encoder->trouble)) cell_trouble_note(maker->task, encoder, maker->chunk, record);
  return out;
}

/* Adds to a row that has its keys. */
static void finish_record(struct row_encoder *maker, enum side side, struct batch *batch, size_t start,
                          struct span record, uint64_t sequence) {
  const struct task *const task = maker->task;
  const enum row_layout layout = task->layout;
  struct buffer *const rows = &maker->rows;
  size_t key_end = rows->size - start;
  const bool line_is_key =
      layout == LAYOUT_KEYS_REVERSED || (layout == LAYOUT_COMPARED && task->orderings[side].compares_lines);
  if (line_is_key) encoder_add_line(&maker->encoders[side], record, (struct encoded){rows, &maker->ties});
  if (has_sequence(layout)) {
    key_end = row_end_key(layout, rows, start, sequence, buffer_span(&maker->ties));
    if (layout == LAYOUT_COMPARED) buffer_append_byte(rows, line_is_key ? TIE_END_WITH_LINE : TIE_END);
    if (task->operation == OPERATION_JOIN) buffer_append_byte(rows, side == RIGHT ? TAG_RIGHT : TAG_IN_ORDER);
  }
  if (!line_is_key) buffer_append_quickly(rows, record);
  end_row(maker, batch, start, key_end);
}

/* What the loop below keeps in registers. */
struct quick_rows {
  uint8_t *base;
  size_t size;
  struct batch_entry *entry;
  uint64_t cutoff; /* the first bytes of the last row that is needed */
};

/* Completes a row whose keys end at `at`, and returns the row's end. */
static ALWAYS_INLINE uint8_t *finish_quickly(enum row_layout layout, const struct task *task, enum side side,
                                             const uint8_t *start, uint8_t *at, struct span record, uint64_t sequence,
                                             size_t *key_end) {
  *key_end = (size_t)(at - start);
  if (layout == LAYOUT_KEYS_REVERSED) {
    uint8_t *const end = encode_text_without(at, record, task_format(task, LEFT)->terminator);
    encoding_invert(at, end);
    return end;
  }
  const bool line_is_tie = layout == LAYOUT_COMPARED && task->orderings[LEFT].compares_lines;
  if (has_sequence(layout)) {
    at = row_pad_key(at, key_end, sequence);
    if (line_is_tie) return ties_write_line(at, record, task->orderings[LEFT].reverses_lines);
    if (layout == LAYOUT_COMPARED) *at++ = TIE_END;
    *at = side == RIGHT ? TAG_RIGHT : TAG_IN_ORDER;
    at += task->operation == OPERATION_JOIN;
  }
  bytes_copy(at, record.bytes, record.size);
  return at + record.size;
}

/* Adds records from `first` on for as long as they suit the quick keys. Returns the first that does not. */
static ALWAYS_INLINE size_t add_quickly(struct row_encoder *maker, enum row_layout layout, enum side side,
                                        const struct record_vector *group, size_t first, struct batch *batch) {
  enum { MOST_OVERHEAD = 48 };
  const struct batch_encoder quick = maker->quick[side];
  const size_t preamble = batch_preamble_size(batch);
  const size_t text_size = (size_t)(span_end(group->records[group->count - 1]) - group->records[first].bytes);
  (void)buffer_reserve(&maker->rows, batch_encoder_bound(&quick, text_size) + text_size +
                                         RECORD_VECTOR_LENGTH * (quick.fixed_bytes + MOST_OVERHEAD));
  struct quick_rows rows = {maker->rows.bytes, maker->rows.size, batch->entries + batch->count, batch->cutoff};
  size_t i = first;
  for (; i < group->count; i++) {
    const struct span record = group->records[i];
    const size_t start = rows.size + preamble;
    uint8_t *const keys_end = batch_encoder_write(&quick, i, record.bytes, rows.base + start);
    if (UNLIKELY(!keys_end)) break;
    if (rows.cutoff != UINT64_MAX &&
        bytes_load_leading(rows.base + start, size_min((size_t)(keys_end - rows.base) - start, 7)) > rows.cutoff)
      continue;
    if (preamble > sizeof(struct row_preamble)) bytes_store_little(rows.base + rows.size, group->copies[i]);
    size_t key_end;
    rows.size = (size_t)(finish_quickly(layout, maker->task, side, rows.base + start, keys_end, record,
                                        group->sequences[i], &key_end) -
                         rows.base);
    describe_row(rows.base, start, rows.size, key_end, layout, rows.entry++);
  }
  maker->rows.size = rows.size;
  batch->count = (size_t)(rows.entry - batch->entries);
  row_require_size(maker->rows.size, maker->chunk);
  return i;
}

static size_t add_suited(struct row_encoder *maker, enum side side, const struct record_vector *group, size_t first,
                         struct batch *batch) {
  switch (maker->task->layout) {
  case LAYOUT_LINE:
  case LAYOUT_KEYS_LINE: return add_quickly(maker, LAYOUT_KEYS_LINE, side, group, first, batch);
  case LAYOUT_KEYS_REVERSED: return add_quickly(maker, LAYOUT_KEYS_REVERSED, side, group, first, batch);
  case LAYOUT_SEQUENCED: return add_quickly(maker, LAYOUT_SEQUENCED, side, group, first, batch);
  case LAYOUT_COMPARED: break;
  }
  return add_quickly(maker, LAYOUT_COMPARED, side, group, first, batch);
}

static void add_record(struct row_encoder *maker, enum side side, const struct record_vector *group, size_t index,
                       struct batch *batch) {
  const struct span record = group->records[index];
  struct batch_encoder *const quick = &maker->quick[side];
  const size_t start = begin_row(&maker->rows, batch, batch->has_copies ? group->copies[index] : 1);
  const uint8_t *const keys_end =
      quick->unsuited >> index & 1
          ? NULL
          : batch_encoder_write(quick, index, record.bytes,
                             buffer_reserve(&maker->rows, batch_encoder_bound(quick, record.size)));
  maker->ties.size = 0;
  if (keys_end)
    buffer_end_at(&maker->rows, keys_end);
  else
    (void)add_keys(maker, side, record);
  finish_record(maker, side, batch, start, record, group->sequences[index]);
}

static bool is_in_part(struct row_encoder *maker, struct span record) {
  if (!maker->part) return true;
  sort_key_encode(&maker->key, &maker->encoders[LEFT], record, WHOLE_ORDER);
  maker->encoders[LEFT].troubled_cells = 0;
  maker->encoders[LEFT].trouble = CELL_VALUE;
  return range_partition_has_started(maker->part, &maker->key) && !range_partition_has_ended(maker->part, &maker->key);
}

/* A row with the record's aggregates and, where distinct values are counted, one for each of those. */
static void add_aggregated(struct row_encoder *maker, struct batch *batch, struct span record, uint64_t sequence) {
  struct task *const task = maker->task;
  struct fields *const fields = &maker->encoders[LEFT].fields;
  struct buffer *const rows = &maker->rows;
  size_t start = begin_row(rows, batch, 1);
  const struct encoded out = add_keys(maker, LEFT, record);
  const size_t keys_start = start;
  const size_t keys_size = rows->size - start;
  const size_t ties_size = maker->ties.size;
  for (size_t part = 0; part <= task->aggregate_count; part++) {
    if (part > 0 && !aggregate_has_part(task, part, fields)) continue;
    if (part > 0) {
      start = begin_row(rows, batch, 1);
      uint8_t *const copy = buffer_reserve(rows, keys_size);
      memcpy(copy, rows->bytes + keys_start, keys_size);
      rows->size += keys_size;
      maker->ties.size = ties_size;
    }
    if (task->counts_distinct) aggregate_add_part_key(task, part, fields, out);
    const size_t key_end = row_end_key(task->layout, rows, start, sequence, buffer_span(&maker->ties));
    if (task->layout == LAYOUT_COMPARED) buffer_append_byte(rows, TIE_END);
    if (part == 0) aggregate_append_state(task, &maker->encoders[LEFT], maker->chunk, record, sequence, rows);
    if (task->counts_distinct)
      buffer_append32(rows, (uint32_t)(ties_size ? key_end + ROW_SEQUENCE_SIZE + ties_size + TIE_HEADER_SIZE : keys_size));
    end_row(maker, batch, start, key_end);
  }
}

void row_encoder_add(struct row_encoder *maker, const struct record_vector *group, struct batch *batch) {
  const struct task *const task = maker->task;
  if (task->aggregate_count > 0) {
    for (size_t i = 0; i < group->count; i++)
      if (is_in_part(maker, group->records[i])) add_aggregated(maker, batch, group->records[i], group->sequences[i]);
    return;
  }
  const enum side side = inputs_side(&task->inputs, maker->chunk->file);
  const struct ordering *const ordering = &task->orderings[side];
  const bool weighs_lines = task->layout == LAYOUT_COMPARED && ordering->compares_lines && !ordering->ties_are_rare;
  batch_encoder_prepare(&maker->quick[side], group->records, group->count, group->floor);
  if (batch->cutoff != UINT64_MAX &&
      batch_encoder_above(&maker->quick[side], group->count, batch->cutoff) == field_columns_first(group->count))
    return;
  for (size_t i = 0; i < group->count; i++) {
    if (!weighs_lines && !(maker->quick[side].unsuited >> i & 1)) i = add_suited(maker, side, group, i, batch);
    if (i < group->count) add_record(maker, side, group, i, batch);
  }
}
