/* --debug: warnings about keys that probably do not mean what the user thinks. */
#ifndef OVCSORT_CLI_DEBUG_WARNINGS_H
#define OVCSORT_CLI_DEBUG_WARNINGS_H

#include "plan/job_spec.h"

void debug_warnings_print(const struct job_spec *spec, bool locale_is_set);

#endif
