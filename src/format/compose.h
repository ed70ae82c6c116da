/* Builds new records out of values and the fields of other records.
 *
 * Each function that appends a field puts a separator before it. So lists of fields can be kept and joined as they are,
 * and compose_finish drops the first separator. `dialect` is that of the new record. */
#ifndef OVCSORT_FORMAT_COMPOSE_H
#define OVCSORT_FORMAT_COMPOSE_H

#include "format/fields.h"

/* Any text, quoted if the dialect needs that. */
void compose_value(struct buffer *out, const struct dialect *dialect, struct span value);

/* A field of a record that has been split, spelled as it is there if the dialects allow. */
void compose_field(struct buffer *out, const struct dialect *dialect, struct fields *fields, size_t field);

/* The same for those from `first` to before `end`. If `fields` is NULL, they are empty. */
void compose_fields(struct buffer *out, const struct dialect *dialect, struct fields *fields, size_t first, size_t end);

void compose_count(struct buffer *out, const struct dialect *dialect, uint64_t count);

static inline void compose_empty(struct buffer *out, const struct dialect *dialect) {
  buffer_append_byte(out, record_joiner(dialect));
}

/* For a number that the caller prints between the two calls. The second takes what the first returns. */
size_t compose_begin_number(struct buffer *out, const struct dialect *dialect);
void compose_end_number(struct buffer *out, const struct dialect *dialect, size_t start);

/* Returns the record that the buffer's fields make, without its terminator. */
struct span compose_finish(struct buffer *out, const struct dialect *dialect);

#endif
