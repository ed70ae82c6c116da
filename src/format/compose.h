/* Makes new records out of the fields of others, in the format of the task's left input.
 *
 * Each function that appends a field puts a separator before it; so a finished record starts with one too many. */
#ifndef OVCSORT_FORMAT_COMPOSE_H
#define OVCSORT_FORMAT_COMPOSE_H

#include "plan/plan.h"

/* Text that is not yet a cell: in CSV it is quoted if need be. */
void compose_value(struct buffer *out, const struct task *task, struct span value);

/* A field as it stands in a record that has been split. */
void compose_field(struct buffer *out, const struct task *task, struct fields *fields, size_t field);

/* The text of each of the side's keys. */
void compose_keys(struct buffer *out, const struct task *task, enum side side, struct fields *fields);

/* The side's other fields, as many as its first record has. If `fields` is NULL, they are empty. */
void compose_others(struct buffer *out, const struct task *task, enum side side, struct fields *fields);

/* Adds the CR of a CRLF line end, and returns the record. */
struct span compose_finish(struct buffer *out, const struct task *task);

#endif
