/* --presorted: cuts the input, where its leading keys change, into segment batches that are sorted one after the other.
 *
 * Sorting a segment batch of several segments on all the keys sorts each of them, and keeps all threads busy however
 * small they are. A segment batch ends at the last boundary once it has some size, or when the input pauses.
 * With -m, each input makes the claim for itself, and all of them are one segment batch. */
#ifndef OVCSORT_SCAN_SEGMENTS_H
#define OVCSORT_SCAN_SEGMENTS_H

#include "plan/job.h"

struct segments *segments_create(struct job *job, struct chunk_reader *input, size_t segment_batch_size);
void segments_destroy(struct segments *segments);

/* Like chunk_reader_next, but it ends with the segment batch. Input that breaks the claim is an error. */
bool segments_next(struct segments *segments, struct chunk *chunk, size_t size);

/* Begins the next segment batch, if there is one. */
bool segments_resume(struct segments *segments);

#endif
