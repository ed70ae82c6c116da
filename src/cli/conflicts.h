/* Refuses options that make no sense together, and says why. */
#ifndef OVCSORT_CLI_CONFLICTS_H
#define OVCSORT_CLI_CONFLICTS_H

#include "plan/job_spec.h"

void conflicts_refuse(const struct job_spec *spec);

#endif
