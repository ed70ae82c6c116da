#include "scan/row_encoder.h"

#include "agg/aggregate.h"
#include "plan/row_layout.h"
#include "scan/parse_errors.h"

void row_maker_init(struct row_maker *maker, struct task *task, const struct part *part, const struct chunk *chunk) {
  *maker = (struct row_maker){.task = task, .part = part, .chunk = chunk};
  for (size_t side = 0; side < inputs_side_count(&task->inputs); side++) {
    task_init_encoder(task, (enum side)side, &maker->encoders[side]);
    quick_keys_init(&maker->quick[side], &task->orderings[side], task_format(task, (enum side)side));
  }
}

void row_maker_release(struct row_maker *maker) {
  for (size_t side = 0; side < SIDES; side++) {
    encoder_release(&maker->encoders[side]);
    quick_keys_release(&maker->quick[side]);
  }
  buffer_release(&maker->rows);
  buffer_release(&maker->ties);
  sort_key_release(&maker->key);
}

size_t row_maker_room(const struct row_maker *maker, const struct batch *batch) {
  return size_min((batch->capacity - batch->count) / task_rows_per_record(maker->task), QUICK_GROUP);
}

static ALWAYS_INLINE bool has_sequence(enum row_shape shape) {
  return shape == SHAPE_SEQUENCED || shape == SHAPE_COMPARED;
}

/* Fills in what stands before the row, and its entry. */
static ALWAYS_INLINE void describe_row(uint8_t *base, size_t start, size_t end, size_t mark, enum row_shape shape,
                                       struct batch_entry *entry) {
  const struct row_preamble preamble = {(uint32_t)(end - start), (uint32_t)mark};
  memcpy(base + start - sizeof preamble, &preamble, sizeof preamble);
  entry->offset = (uint32_t)start;
  entry->sort_size = has_sequence(shape) ? preamble.mark : preamble.size;
}

static size_t begin_row(struct buffer *rows, const struct batch *batch, uint64_t copies) {
  bytes_store_little(buffer_reserve(rows, batch_preamble_size(batch)), copies);
  return rows->size += batch_preamble_size(batch);
}

static void end_row(struct row_maker *maker, struct batch *batch, size_t start, size_t mark) {
  row_require_size(maker->rows.size, maker->chunk);
  describe_row(maker->rows.bytes, start, maker->rows.size, mark, maker->task->shape, &batch->entries[batch->count++]);
}

static struct encoded add_keys(struct row_maker *maker, enum side side, struct span record) {
  struct encoder *const encoder = &maker->encoders[side];
  const struct encoded out = {&maker->rows, &maker->ties};
  maker->ties.size = 0;
  quick_keys_fall_back(&maker->quick[side], encoder, record, out);
  if (UNLIKELY(encoder->trouble)) cell_trouble_note(maker->task, encoder, maker->chunk, record);
  return out;
}

/* Adds to a row that has its keys. */
static void finish_record(struct row_maker *maker, enum side side, struct batch *batch, size_t start,
                          struct span record, uint64_t sequence) {
  const struct task *const task = maker->task;
  const enum row_shape shape = task->shape;
  struct buffer *const rows = &maker->rows;
  size_t mark = rows->size - start;
  const bool line_is_key =
      shape == SHAPE_KEYS_REVERSED || (shape == SHAPE_COMPARED && task->orderings[side].compares_lines);
  if (line_is_key) encoder_add_line(&maker->encoders[side], record, (struct encoded){rows, &maker->ties});
  if (has_sequence(shape)) {
    mark = row_end_key(shape, rows, start, sequence, buffer_span(&maker->ties));
    if (shape == SHAPE_COMPARED) buffer_append_byte(rows, line_is_key ? TIE_END_WITH_LINE : TIE_END);
    if (task->operation == OPERATION_JOIN) buffer_append_byte(rows, side == RIGHT ? TAG_RIGHT : TAG_IN_ORDER);
  }
  if (!line_is_key) buffer_append_quickly(rows, record);
  end_row(maker, batch, start, mark);
}

/* What the loop below keeps in registers. */
struct quick_rows {
  uint8_t *base;
  size_t size;
  struct batch_entry *entry;
  uint64_t cutoff; /* the first bytes of the last row that is needed */
};

/* Completes a row whose keys end at `at`, and returns the row's end. */
static ALWAYS_INLINE uint8_t *finish_quickly(enum row_shape shape, const struct task *task, enum side side,
                                             const uint8_t *start, uint8_t *at, struct span record, uint64_t sequence,
                                             size_t *mark) {
  *mark = (size_t)(at - start);
  if (shape == SHAPE_KEYS_REVERSED) {
    uint8_t *const end = encode_text_without(at, record, task_format(task, LEFT)->terminator);
    encoding_invert(at, end);
    return end;
  }
  const bool line_is_tie = shape == SHAPE_COMPARED && task->orderings[LEFT].compares_lines;
  if (has_sequence(shape)) {
    at = row_pad_key(at, mark, sequence);
    if (line_is_tie) return ties_write_line(at, record, task->orderings[LEFT].reverses_lines);
    if (shape == SHAPE_COMPARED) *at++ = TIE_END;
    *at = side == RIGHT ? TAG_RIGHT : TAG_IN_ORDER;
    at += task->operation == OPERATION_JOIN;
  }
  bytes_copy(at, record.bytes, record.size);
  return at + record.size;
}

/* Adds records from `first` on for as long as they suit the quick keys. Returns the first that does not. */
static ALWAYS_INLINE size_t add_quickly(struct row_maker *maker, enum row_shape shape, enum side side,
                                        const struct record_group *group, size_t first, struct batch *batch) {
  enum { MOST_OVERHEAD = 48 };
  const struct quick_keys quick = maker->quick[side];
  const size_t preamble = batch_preamble_size(batch);
  const size_t text_size = (size_t)(span_end(group->records[group->count - 1]) - group->records[first].bytes);
  (void)buffer_reserve(&maker->rows, quick_keys_bound(&quick, text_size) + text_size +
                                         QUICK_GROUP * (quick.fixed_bytes + MOST_OVERHEAD));
  struct quick_rows rows = {maker->rows.bytes, maker->rows.size, batch->entries + batch->count, batch->cutoff};
  size_t i = first;
  for (; i < group->count; i++) {
    const struct span record = group->records[i];
    const size_t start = rows.size + preamble;
    uint8_t *const keys_end = quick_keys_write(&quick, i, record.bytes, rows.base + start);
    if (UNLIKELY(!keys_end)) break;
    if (rows.cutoff != UINT64_MAX &&
        bytes_load_leading(rows.base + start, size_min((size_t)(keys_end - rows.base) - start, 7)) > rows.cutoff)
      continue;
    if (preamble > sizeof(struct row_preamble)) bytes_store_little(rows.base + rows.size, group->copies[i]);
    size_t mark;
    rows.size = (size_t)(finish_quickly(shape, maker->task, side, rows.base + start, keys_end, record,
                                        group->sequences[i], &mark) -
                         rows.base);
    describe_row(rows.base, start, rows.size, mark, shape, rows.entry++);
  }
  maker->rows.size = rows.size;
  batch->count = (size_t)(rows.entry - batch->entries);
  row_require_size(maker->rows.size, maker->chunk);
  return i;
}

static size_t add_suited(struct row_maker *maker, enum side side, const struct record_group *group, size_t first,
                         struct batch *batch) {
  switch (maker->task->shape) {
  case SHAPE_LINE:
  case SHAPE_KEYS_LINE: return add_quickly(maker, SHAPE_KEYS_LINE, side, group, first, batch);
  case SHAPE_KEYS_REVERSED: return add_quickly(maker, SHAPE_KEYS_REVERSED, side, group, first, batch);
  case SHAPE_SEQUENCED: return add_quickly(maker, SHAPE_SEQUENCED, side, group, first, batch);
  case SHAPE_COMPARED: break;
  }
  return add_quickly(maker, SHAPE_COMPARED, side, group, first, batch);
}

static void add_record(struct row_maker *maker, enum side side, const struct record_group *group, size_t index,
                       struct batch *batch) {
  const struct span record = group->records[index];
  struct quick_keys *const quick = &maker->quick[side];
  const size_t start = begin_row(&maker->rows, batch, batch->has_copies ? group->copies[index] : 1);
  const uint8_t *const keys_end =
      quick->unsuited >> index & 1
          ? NULL
          : quick_keys_write(quick, index, record.bytes,
                             buffer_reserve(&maker->rows, quick_keys_bound(quick, record.size)));
  maker->ties.size = 0;
  if (keys_end)
    buffer_end_at(&maker->rows, keys_end);
  else
    (void)add_keys(maker, side, record);
  finish_record(maker, side, batch, start, record, group->sequences[index]);
}

static bool is_in_part(struct row_maker *maker, struct span record) {
  if (!maker->part) return true;
  sort_key_encode(&maker->key, &maker->encoders[LEFT], record, WHOLE_ORDER);
  maker->encoders[LEFT].troubled_cells = 0;
  maker->encoders[LEFT].trouble = CELL_VALUE;
  return part_has_started(maker->part, &maker->key) && !part_has_ended(maker->part, &maker->key);
}

/* A row with the record's aggregates and, where distinct values are counted, one for each of those. */
static void add_aggregated(struct row_maker *maker, struct batch *batch, struct span record, uint64_t sequence) {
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
    const size_t mark = row_end_key(task->shape, rows, start, sequence, buffer_span(&maker->ties));
    if (task->shape == SHAPE_COMPARED) buffer_append_byte(rows, TIE_END);
    if (part == 0) aggregate_append_state(task, &maker->encoders[LEFT], maker->chunk, record, sequence, rows);
    if (task->counts_distinct)
      buffer_append32(rows, (uint32_t)(ties_size ? mark + ROW_SEQUENCE_SIZE + ties_size + TIE_HEADER_SIZE : keys_size));
    end_row(maker, batch, start, mark);
  }
}

void row_maker_add(struct row_maker *maker, const struct record_group *group, struct batch *batch) {
  const struct task *const task = maker->task;
  if (task->aggregate_count > 0) {
    for (size_t i = 0; i < group->count; i++)
      if (is_in_part(maker, group->records[i])) add_aggregated(maker, batch, group->records[i], group->sequences[i]);
    return;
  }
  const enum side side = inputs_side(&task->inputs, maker->chunk->file);
  const struct ordering *const ordering = &task->orderings[side];
  const bool weighs_lines = task->shape == SHAPE_COMPARED && ordering->compares_lines && !ordering->ties_are_rare;
  quick_keys_prepare(&maker->quick[side], group->records, group->count, group->floor);
  if (batch->cutoff != UINT64_MAX &&
      quick_keys_above(&maker->quick[side], group->count, batch->cutoff) == field_columns_first(group->count))
    return;
  for (size_t i = 0; i < group->count; i++) {
    if (!weighs_lines && !(maker->quick[side].unsuited >> i & 1)) i = add_suited(maker, side, group, i, batch);
    if (i < group->count) add_record(maker, side, group, i, batch);
  }
}
