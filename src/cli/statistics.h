/* --stats: the figures of a finished job, on stderr. */
#ifndef OVCSORT_CLI_STATISTICS_H
#define OVCSORT_CLI_STATISTICS_H

#include "exec/stats.h"
#include "plan/job_spec.h"

void statistics_print(const struct stats *stats, enum statistics_format format, double seconds);

#endif
