/* What the user is told of records and cells that are not as they should be. */
#ifndef OVCSORT_SCAN_PARSE_ERRORS_H
#define OVCSORT_SCAN_PARSE_ERRORS_H

#include "plan/job.h"

/* Takes the encoder's odd cells, which are in a record of the chunk that it has split, as doubts or as the job's fault.
 */
void parse_errors_note_cells(struct job *job, struct encoder *encoder, const struct chunk *chunk, struct span record);

static inline void parse_errors_note(struct job *job, struct encoder *encoder, const struct chunk *chunk,
                                     struct span record) {
  if (UNLIKELY(encoder->odd_count > 0)) parse_errors_note_cells(job, encoder, chunk, record);
}

/* Whether one of the encoder's odd cells is an error. */
bool parse_errors_has_fault(const struct job *job, const struct encoder *encoder, const struct chunk *chunk);

/* Whether one of them is an error of the record alone, which --rejects gets past. If so, offers it as the first such.
 */
bool parse_errors_reject(struct job *job, struct encoder *encoder, const struct chunk *chunk, struct span record);

/* Once all input is read: fails if the operator would merge or drop records by a key that none of them has. */
void parse_errors_require_paths(const struct job *job);

/* Gives one warning for each kind of doubt that has come up. */
void parse_errors_warn(const struct job *job);

#endif
