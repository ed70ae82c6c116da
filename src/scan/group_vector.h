/*
 * Reads what the group table needs of a vector of records: each one's identity, and the values of its aggregates.
 *
 * Most records have their fields cut by vector code, and their numbers read a column at a time. Those with quotes or
 * unusual numbers are read singly, by the encoder. A record that has anything to report, or a value that no accumulator
 * can hold, is refused.
 */
#ifndef OVCSORT_SCAN_GROUP_VECTOR_H
#define OVCSORT_SCAN_GROUP_VECTOR_H

#include "scan/row_encoder.h"

/* The values of one field, read in one way. Aggregates that would read the same share one. */
struct value_column {
  const struct aggregate *aggregate;
  uint32_t present; /* a bit for each record that has a value */
  struct short_value values[RECORD_VECTOR_LENGTH];
};

struct group_vector {
  struct encoder *encoder;
  struct batch_encoder *cutter;
  bool is_singly_read; /* no record suits the vector code */
  bool identity_is_record;
  bool identity_is_key; /* the normalized one, since coarse keys have a great many spellings */
  struct sort_key key;
  struct buffer joined; /* the identities, where each is several keys */
  struct value_column *columns;
  size_t column_count;
  struct value_column **column_of; /* by aggregate; NULL for one that reads no field */

  /* By record: */
  struct span identities[RECORD_VECTOR_LENGTH];
  uint32_t uncut;   /* a bit each: the cutter has not found its fields */
  uint32_t refused; /* likewise. Its identity is any */
};

/* It works with the row encoder's means. */
void group_vector_init(struct group_vector *self, struct row_encoder *rows);
void group_vector_release(struct group_vector *self);
void group_vector_read(struct group_vector *self, const struct record_vector *vector);

/* Appends the head of one of the records, as aggregation_append_head does. */
void group_vector_append_head(struct group_vector *self, struct span record, size_t index, struct buffer *out);

#endif
