/* --rejects: takes the records that cannot be read out of each chunk, before anything else sees them, and keeps them
 * until the job ends.
 *
 * Threads screen their chunks side by side. What each finds goes to one log as a piece, and the pieces are put in the
 * order of the input at the end. */
#ifndef OVCSORT_SCAN_REJECTS_H
#define OVCSORT_SCAN_REJECTS_H

#include "io/sink.h"
#include "plan/job.h"

/* From now on the job's chunks are screened. */
struct rejects *rejects_attach(struct job *job);

/* Writes those of one side, in the order of the input. */
void rejects_write(struct rejects *rejects, enum side side, struct sink sink);

void rejects_destroy(struct rejects *rejects);

#endif
