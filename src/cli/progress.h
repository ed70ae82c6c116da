/* --progress: a thread that reports on stderr how far the job is. */
#ifndef OVCSORT_CLI_PROGRESS_H
#define OVCSORT_CLI_PROGRESS_H

#include "exec/stats.h"

struct progress *progress_start(const struct stats *stats);

/* Writes a last line, and frees the reporter. */
void progress_finish(struct progress *progress);

#endif
