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

/* The rows go to the end of self->rows, which is the batch's base. */
void row_encoder_add(struct row_encoder *self, const struct record_vector *vector, struct batch *batch);

/* All the keys of a group, made beforehand. The spans have padding. */
struct group_keys {
  struct span bytes;
  struct span ties;
};

/* Adds the row of a group that has had this many records. Its body is the first of them, or their state. */
void row_encoder_add_group(struct row_encoder *self, struct batch *batch, struct group_keys keys, struct row_tail tail,
                           uint64_t copies);

/* Adds a part for each chosen value, which is ordinary. `keys` has those of each record's group. */
void row_encoder_add_values(struct row_encoder *self, struct batch *batch, const struct group_keys *keys,
                            const struct accumulation *work);

#endif
