/* What the user is told of cells that cannot be read as values. */
#ifndef OVCSORT_SCAN_PARSE_ERRORS_H
#define OVCSORT_SCAN_PARSE_ERRORS_H

#include "plan/job.h"

/* Call when the encoder has unread cells in a record of the chunk. Counts them or makes one the job's fault, and clears
 * them. */
void parse_errors_note_keys(struct job *job, struct encoder *encoder, const struct chunk *chunk, struct span record);

/* Appends the aggregation's state for a record of the chunk, which the encoder has split. A value that cannot be read
 * becomes the job's fault. */
void parse_errors_append_state(struct job *job, struct encoder *encoder, const struct chunk *chunk, struct span record,
                               uint64_t sequence, struct buffer *out);

/* Gives one warning for all unread cells, if there were any. */
void parse_errors_warn(const struct job *job);

#endif
