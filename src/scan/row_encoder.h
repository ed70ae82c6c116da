/* Makes rows of records, and adds them to a batch. Each reading thread has a row encoder of its own. */
#ifndef OVCSORT_SCAN_ROW_ENCODER_H
#define OVCSORT_SCAN_ROW_ENCODER_H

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
  struct encoder encoders[SIDES];
  struct batch_encoder batch_encoders[SIDES];
  struct buffer rows;
  struct buffer ties;
  struct buffer state;
  struct sort_key key; /* for comparing with the bounds of the part */
};

void row_encoder_init(struct row_encoder *self, struct job *job, const struct range_partition *part,
                      const struct chunk *chunk);
void row_encoder_release(struct row_encoder *self);

/* How many records, at most a vector, the batch surely has entries for. */
size_t row_encoder_room(const struct row_encoder *self, const struct batch *batch);

/* The rows go to the end of self->rows, which is the batch's base. */
void row_encoder_add(struct row_encoder *self, struct record_vector *vector, struct batch *batch);

#endif
