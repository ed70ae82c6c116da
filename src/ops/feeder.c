#include "ops/feeder.h"

#include "ops/aggregate.h"
#include "ops/cell_trouble.h"
#include "ops/rows.h"
#include "record/scanner.h"

#include <stdlib.h>

/* One thread's state. */
struct reader {
  struct feeder feeder;
  const struct budget *budget;
  struct chunk chunk;
  struct scanner scanner;
  struct encoder encoders[SIDES];
  enum side side; /* of the chunk */
  struct buffer rows;
  struct buffer ties;
  struct sort_key key; /* for comparing with the bounds of a part */
};

static void *open_reader(void *context, const struct budget *budget) {
  struct reader *const reader = memory_allocate_private(sizeof *reader);
  reader->feeder = *(const struct feeder *)context;
  reader->budget = budget;
  const struct task *const task = reader->feeder.task;
  for (size_t side = 0; side < inputs_side_count(&task->inputs); side++)
    task_init_encoder(task, (enum side)side, &reader->encoders[side]);
  scanner_start(&reader->scanner, task_format(task, LEFT), span_of_string(""));
  return reader;
}

static void close_reader(void *context) {
  struct reader *const reader = context;
  for (size_t side = 0; side < SIDES; side++) encoder_release(&reader->encoders[side]);
  buffer_release(&reader->chunk.storage);
  buffer_release(&reader->rows);
  buffer_release(&reader->ties);
  sort_key_release(&reader->key);
  free(reader);
}

static bool next_chunk(struct reader *reader) {
  const struct feeder *const feeder = &reader->feeder;
  const size_t size = reader->budget->input_bytes;
  if (!(feeder->segments ? segments_next(feeder->segments, &reader->chunk, size)
                         : input_next(feeder->input, &reader->chunk, size)))
    return false;
  reader->side = inputs_side(&feeder->task->inputs, reader->chunk.file);
  scanner_start(&reader->scanner, &reader->chunk.format, reader->chunk.text);
  return true;
}

static size_t add_lines(struct reader *reader, struct batch *batch) {
  struct scanner *const scanner = &reader->scanner;
  const size_t first = scanner->start;
  while (batch->count < batch->capacity && (scanner->next < scanner->count || scanner_refill(scanner))) {
    const size_t count = size_min(scanner->count - scanner->next, batch->capacity - batch->count);
    const uint32_t *const ends = scanner->ends + scanner->next;
    struct batch_entry *const entries = batch->entries + batch->count;
    uint32_t start = (uint32_t)scanner->start;
    for (size_t i = 0; i < count; start = ends[i++] + 1) {
      entries[i].offset = start;
      entries[i].sort_size = ends[i] - start;
    }
    scanner->start = start;
    scanner->next += count;
    batch->count += count;
  }
  batch->base = scanner->text.bytes;
  batch->bytes = scanner->start - first;
  return batch->count;
}

static ALWAYS_INLINE size_t begin_row(struct buffer *rows) {
  (void)buffer_reserve(rows, sizeof(struct row_preamble));
  return rows->size += sizeof(struct row_preamble);
}

static ALWAYS_INLINE void end_row(struct reader *reader, struct batch *batch, enum row_shape shape, size_t start,
                                  size_t mark) {
  const struct row_preamble preamble = {(uint32_t)(reader->rows.size - start), (uint32_t)mark};
  row_require_size(&reader->rows, &reader->chunk);
  memcpy(reader->rows.bytes + start - sizeof preamble, &preamble, sizeof preamble);
  batch_add(batch, start, shape == SHAPE_SEQUENCED || shape == SHAPE_COMPARED ? mark : preamble.size);
}

static ALWAYS_INLINE uint64_t sequence_of(const struct reader *reader, struct span record) {
  return chunk_position_of(&reader->chunk, record.bytes) + 1;
}

static ALWAYS_INLINE struct encoded add_keys(struct reader *reader, struct span record) {
  struct encoder *const encoder = &reader->encoders[reader->side];
  const struct encoded out = {&reader->rows, &reader->ties};
  reader->ties.size = 0;
  encoder_add_keys(encoder, record, out);
  if (UNLIKELY(encoder->trouble)) cell_trouble_note(reader->feeder.task, encoder, &reader->chunk, record);
  return out;
}

static ALWAYS_INLINE void add_record(struct reader *reader, struct batch *batch, enum row_shape shape,
                                     struct span record) {
  const struct task *const task = reader->feeder.task;
  struct encoder *const encoder = &reader->encoders[reader->side];
  struct buffer *const rows = &reader->rows;
  const size_t start = begin_row(rows);
  const struct encoded out = add_keys(reader, record);
  size_t mark = rows->size - start;
  const bool line_is_key =
      shape == SHAPE_KEYS_REVERSED || (shape == SHAPE_COMPARED && encoder->ordering->compares_lines);
  if (line_is_key) encoder_add_line(encoder, record, out);
  if (shape == SHAPE_SEQUENCED || shape == SHAPE_COMPARED) {
    mark = row_end_key(shape, rows, start, sequence_of(reader, record), buffer_span(&reader->ties));
    if (shape == SHAPE_COMPARED) buffer_append_byte(rows, line_is_key ? TIE_END_WITH_LINE : TIE_END);
    if (task->operation == OPERATION_JOIN) buffer_append_byte(rows, reader->side == RIGHT ? TAG_RIGHT : TAG_IN_ORDER);
  }
  if (!line_is_key) buffer_append_quickly(rows, record);
  end_row(reader, batch, shape, start, mark);
}

static bool is_in_part(struct reader *reader, struct span record) {
  const struct part *const part = reader->feeder.part;
  if (!part) return true;
  sort_key_encode(&reader->key, &reader->encoders[LEFT], record, WHOLE_ORDER);
  reader->encoders[LEFT].troubled_cells = 0;
  reader->encoders[LEFT].trouble = CELL_VALUE;
  return part_has_started(part, &reader->key) && !part_has_ended(part, &reader->key);
}

/* A row with the record's aggregates and, where distinct values are counted, one for each of those. */
static void add_aggregated(struct reader *reader, struct batch *batch, struct span record) {
  struct task *const task = reader->feeder.task;
  struct fields *const fields = &reader->encoders[LEFT].fields;
  struct buffer *const rows = &reader->rows;
  size_t start = begin_row(rows);
  const struct encoded out = add_keys(reader, record);
  const size_t keys_start = start;
  const size_t keys_size = rows->size - start;
  const size_t ties_size = reader->ties.size;
  for (size_t part = 0; part <= task->aggregate_count; part++) {
    if (part > 0 && !aggregate_has_part(task, part, fields)) continue;
    if (part > 0) {
      start = begin_row(rows);
      uint8_t *const copy = buffer_reserve(rows, keys_size);
      memcpy(copy, rows->bytes + keys_start, keys_size);
      rows->size += keys_size;
      reader->ties.size = ties_size;
    }
    if (task->counts_distinct) aggregate_add_part_key(task, part, fields, out);
    const size_t mark = row_end_key(task->shape, rows, start, sequence_of(reader, record), buffer_span(&reader->ties));
    if (task->shape == SHAPE_COMPARED) buffer_append_byte(rows, TIE_END);
    if (part == 0)
      aggregate_append_state(task, &reader->encoders[LEFT], &reader->chunk, record, sequence_of(reader, record), rows);
    if (task->counts_distinct)
      buffer_append32(rows, (uint32_t)(ties_size ? mark + ROW_SEQUENCE_SIZE + ties_size + TIE_HEADER_SIZE : keys_size));
    end_row(reader, batch, task->shape, start, mark);
  }
}

static ALWAYS_INLINE size_t add_records(struct reader *reader, struct batch *batch, enum row_shape shape,
                                        bool aggregates) {
  const size_t most_rows = batch->capacity - (aggregates ? MOST_AGGREGATES : 0);
  const size_t most_bytes = reader->budget->row_bytes;
  buffer_reset(&reader->rows, most_bytes);
  (void)buffer_reserve(&reader->rows, most_bytes + most_bytes / 16);
  size_t count = 0;
  for (struct span record;
       batch->count < most_rows && reader->rows.size < most_bytes && scanner_next(&reader->scanner, &record); count++) {
    if (!aggregates)
      add_record(reader, batch, shape, record);
    else if (is_in_part(reader, record))
      add_aggregated(reader, batch, record);
  }
  batch->base = reader->rows.bytes;
  batch->bytes = reader->rows.size - batch->count * sizeof(struct row_preamble);
  batch->has_preambles = true;
  return count;
}

/* Returns the number of records that it took from the chunk. */
static size_t add_from_chunk(struct reader *reader, struct batch *batch) {
  const struct task *const task = reader->feeder.task;
  if (task->aggregate_count > 0) return add_records(reader, batch, task->shape, true);
  switch (task->shape) {
  case SHAPE_LINE: return add_lines(reader, batch);
  case SHAPE_KEYS_LINE: return add_records(reader, batch, SHAPE_KEYS_LINE, false);
  case SHAPE_KEYS_REVERSED: return add_records(reader, batch, SHAPE_KEYS_REVERSED, false);
  case SHAPE_SEQUENCED: return add_records(reader, batch, SHAPE_SEQUENCED, false);
  case SHAPE_COMPARED: break;
  }
  return add_records(reader, batch, SHAPE_COMPARED, false);
}

static bool fill_batch(void *context, struct batch *batch) {
  struct reader *const reader = context;
  size_t count;
  while ((count = add_from_chunk(reader, batch)) == 0)
    if (!next_chunk(reader)) return false;
  reader->feeder.task->tally->records_in += count;
  return true;
}

static void finish_reading(void *context) { finding_fail_if_found(&((struct feeder *)context)->task->fault); }

struct row_source feeder_source(struct feeder *feeder) {
  return (struct row_source){open_reader,    fill_batch, close_reader,
                             finish_reading, feeder,     feeder->task->tally->expected_bytes};
}
