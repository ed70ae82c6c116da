/* All the aggregates of a job together, and the state of a group, which is the body of the group's row.
 *
 * That state is a list of items (see item.h): the head, with a tag (io/long_text.h); and then the state of each
 * aggregate. The head is itself a list, of the group's keys as its first record has them. */
#ifndef OVCSORT_AGG_AGGREGATION_H
#define OVCSORT_AGG_AGGREGATION_H

#include "agg/function.h"
#include "format/columns.h"
#include "key/encoder.h"

/* A row tells them apart by one byte. */
enum { MOST_AGGREGATES = 250 };

struct aggregation {
  struct aggregate *aggregates;
  size_t count;
  size_t part_count; /* see struct aggregate */
};

/* Gives each aggregate that needs its values in order a part. Call once the fields are known. */
void aggregation_assign_parts(struct aggregation *aggregation);

/* The first aggregate with this part. */
const struct aggregate *aggregation_owner(const struct aggregation *aggregation, size_t part);

/* How many fields a record must be split into. */
size_t aggregation_fields_needed(const struct aggregation *aggregation);

/* Reads an aggregate's value from the record that the encoder has split, and notes it there if it is an odd cell.
 * Returns false if there is no value. */
bool aggregate_read(const struct aggregate *aggregate, struct encoder *encoder, struct aggregate_input *input);

/* Appends the head of that record. */
void aggregation_append_head(struct encoder *encoder, struct buffer *out);

/* Appends the state of that one record. */
void aggregation_append_state(const struct aggregation *aggregation, struct encoder *encoder, uint64_t sequence,
                              struct buffer *out);

/* Combines the state of later records into the one that starts at `at`. */
void aggregation_combine(const struct aggregation *aggregation, struct buffer *states, size_t at, struct span later);

/* Takes the next value of a part, of a group with this state. `progress` has an element for each aggregate.
 */
void aggregation_take_value(const struct aggregation *aggregation, struct ordered_values *progress, struct span state,
                            const struct ordered_value *value);

struct value_count {
  uint64_t distinct;
  uint64_t copies;
};

/* Passes over this many next values of each part, unless an aggregate has to see one of them. Returns whether it has.
 */
bool aggregation_skip_values(const struct aggregation *aggregation, struct ordered_values *progress,
                             const struct value_count *counts);

/* The cells of a finished group: one for each key, and one for each aggregate. Set `cells` to room for them. */
struct group_cells {
  struct cell *cells;
  struct buffer text;
};

/* `group` has the group's whole state, and the progress of the first aggregate. */
void aggregation_finish(const struct aggregation *aggregation, const struct ordering *ordering,
                        struct aggregate_result group, struct group_cells *out);

/* Appends the name of an aggregate's result, such as amount_sum, given that of its field. */
void aggregate_append_name(const struct aggregate *aggregate, struct buffer *out, struct span field_name);

#endif
