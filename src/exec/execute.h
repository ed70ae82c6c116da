/* Does a job, from its inputs to its output. */
#ifndef OVCSORT_EXEC_EXECUTE_H
#define OVCSORT_EXEC_EXECUTE_H

#include "exec/stats.h"
#include "plan/job_spec.h"

/* Returns only on success. */
void execute(const struct job_spec *spec, struct stats *stats);

#endif
