/* Makes the rows of groups: one with a group's first record or the state of its aggregates, and a part
 * (plan/row_layout.h) for each value that an aggregate needs in order. They go where the row encoder puts its own. */
#ifndef OVCSORT_SCAN_GROUP_ROWS_H
#define OVCSORT_SCAN_GROUP_ROWS_H

#include "scan/row_encoder.h"

/* All the keys of a group, made beforehand. The spans have padding. */
struct group_keys {
  struct span bytes;
  struct span ties;
};

/* Adds the row of a group that has had this many records. Its body is the first of them, or their state. */
void group_rows_add(struct row_encoder *self, struct batch *batch, struct group_keys keys, struct row_tail tail,
                    uint64_t copies);

/* Adds a part for each chosen value, which is ordinary. `keys` has those of each record's group. */
void group_rows_add_values(struct row_encoder *self, struct batch *batch, const struct group_keys *keys,
                           const struct accumulation *work);

/* Adds the rows of one record of an aggregation, as a group by itself. */
void group_rows_add_record(struct row_encoder *self, struct batch *batch, struct span record, uint64_t sequence);

#endif
