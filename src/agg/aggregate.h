/* --agg: the state of a group's aggregates, which travels as the body of its row.
 *
 * A state is a list of items, each a 32-bit size and that many bytes: the group's key fields, ready to be written,
 * and then an item for each aggregate, empty while it has seen no value. States combine in any order.
 *
 * Distinct values cannot be kept in a state. Each is a row of its own, with the group's keys, a part number and the
 * value as its key; so equal ones fold, and the rest are counted as they go by. The state is then part 0, and every
 * row ends with the position of its part byte, in 32 bits. */
#ifndef OVCSORT_AGG_AGGREGATE_H
#define OVCSORT_AGG_AGGREGATE_H

#include "plan/plan.h"

/* Appends the state of one record, which the encoder has split. Of records in order, `sequence` may be 0 for all. */
void aggregate_append_state(struct task *task, struct encoder *encoder, const struct chunk *chunk, struct span record,
                            uint64_t sequence, struct buffer *out);

/* Folds the state of later records into the one that starts at `at`. */
void aggregate_combine(const struct task *task, struct buffer *states, size_t at, struct span later);

/* Appends the group's fields, as compose.h does. `distinct` has the count for each aggregate of that kind. */
void aggregate_compose(struct buffer *out, const struct task *task, struct span state, uint64_t records,
                       const uint64_t *distinct);
void aggregate_compose_names(struct buffer *out, const struct task *task, struct fields *header);

/* Whether a record has a row for this part, which is an aggregate's number from 1. */
bool aggregate_has_part(const struct task *task, size_t part, struct fields *fields);
void aggregate_add_part_key(const struct task *task, size_t part, struct fields *fields, struct encoded out);
size_t aggregate_part_of(struct span row);

/* For the row order, whose context is the task. */
void aggregate_combine_rows(const void *context, struct buffer *row, size_t payload_start, struct span later);
void aggregate_lower_to_group_start(uint8_t *bytes, size_t size);

#endif
