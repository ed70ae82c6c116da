/* Makes rows of records, and adds them to a batch. Each reading thread has a row encoder of its own. */
#ifndef OVCSORT_SCAN_ROW_ENCODER_H
#define OVCSORT_SCAN_ROW_ENCODER_H

#include "format/scanner.h"
#include "key/batch_encoder.h"
#include "scan/range_partition.h"
#include "sort/batch.h"

/* Some records from one place. They have padding, and all from `floor` up to them is readable. */
struct record_vector {
  size_t count;
  const uint8_t *floor;
  struct span records[RECORD_VECTOR_LENGTH];
  uint64_t sequences[RECORD_VECTOR_LENGTH];
  uint64_t copies[RECORD_VECTOR_LENGTH]; /* if the batch has copies */
};

struct row_encoder {
  struct job *job;
  const struct range_partition *part; /* if not NULL, only its records are taken */
  const struct chunk *chunk;          /* that is being read */
  size_t input;                       /* whose records are being added: the chunk's, unless a table is being emptied */
  struct encoder encoders[SIDES];
  struct batch_encoder batch_encoders[SIDES];
  struct projector projectors[SIDES];
  struct buffer rows;
  struct buffer ties;
  struct buffer body;
  struct buffer value; /* the key of a part's value */
  struct sort_key key; /* of a record that is aggregated, or compared with the bounds of the part */
};

void row_encoder_init(struct row_encoder *self, struct job *job, const struct range_partition *part,
                      const struct chunk *chunk);
void row_encoder_release(struct row_encoder *self);

/* How many records, at most a vector, the batch surely has entries for. */
size_t row_encoder_room(const struct row_encoder *self, const struct batch *batch);

/* Takes up to `most` of the scanner's records, whose text starts at this sequence number, and returns how many; 0 at
 * the end. The vector gets those that are in the key range of --part. */
size_t row_encoder_read(struct row_encoder *self, struct scanner *scanner, uint64_t sequence, size_t most,
                        struct record_vector *vector);

/* The rows go to the end of self->rows, which is the batch's base. Not for an aggregation (group_rows.h). */
void row_encoder_add(struct row_encoder *self, const struct record_vector *vector, struct batch *batch);

/* ---- The steps in which one row is made: begin it, append its keys and its tail, and end it. ---- */

/* Fills in the preamble and the entry of the row from `start` to `end`. */
static ALWAYS_INLINE void row_encoder_describe(uint8_t *base, size_t start, size_t end, size_t keys_size,
                                               enum row_layout layout, struct batch_entry *entry) {
  const struct row_preamble preamble = {(uint32_t)(end - start), (uint32_t)row_key_end(layout, keys_size)};
  memcpy(base + start - sizeof preamble, &preamble, sizeof preamble);
  entry->offset = (uint32_t)start;
  entry->sort_size = row_layout_has_sequence(layout) ? preamble.key_end : preamble.size;
}

/* Returns where the row starts. */
static inline size_t row_encoder_begin(struct row_encoder *self, const struct batch *batch, uint64_t copies) {
  bytes_store_little(buffer_reserve(&self->rows, batch_preamble_size(batch)), copies);
  return self->rows.size += batch_preamble_size(batch);
}

/* Appends the tail to a row that has its keys, and returns their size. */
static inline size_t row_encoder_append_tail(struct row_encoder *self, size_t start, struct row_tail tail) {
  const struct row_format *const format = &self->job->plan->rows;
  const size_t keys_size = self->rows.size - start;
  tail.ties = buffer_span(&self->ties);
  tail.input = self->input;
  uint8_t *const at = buffer_reserve(&self->rows, tail.ties.size + tail.body.size + row_overhead(format));
  buffer_end_at(&self->rows, row_write_tail(format->layout, format, at, keys_size, tail));
  return keys_size;
}

static ALWAYS_INLINE void row_encoder_end(struct row_encoder *self, struct batch *batch, size_t start, size_t keys_size,
                                          uint32_t mark) {
  if (self->job->plan->rows.has_mark) buffer_append32(&self->rows, mark);
  INVARIANT(batch->count < batch->capacity);
  row_require_size(self->rows.size, self->chunk->name);
  row_encoder_describe(self->rows.bytes, start, self->rows.size, keys_size, self->job->plan->rows.layout,
                       &batch->entries[batch->count++]);
}

static inline struct encoded row_encoder_output(struct row_encoder *self) {
  return (struct encoded){&self->rows, &self->ties};
}

/* The record as the body of a row that has a sequence number. */
static inline struct span row_encoder_body(struct row_encoder *self, enum side side, struct span record) {
  struct projector *const projector = &self->projectors[side];
  if (projector->projection->exists) record = projector_apply(projector, record);
  return self->job->plan->rows.omits_record ? span_first(record, 0)
                                            : long_text_shorten(&self->encoders[LEFT].longs, record, &self->body);
}

#endif
