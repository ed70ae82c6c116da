/* Does a job, from its inputs to its output. */
#ifndef OVCSORT_OPS_EXECUTE_H
#define OVCSORT_OPS_EXECUTE_H

#include "ops/settings.h"
#include "ops/tally.h"

/* Returns only on success. */
void execute(const struct settings *settings, struct tally *tally);

#endif
