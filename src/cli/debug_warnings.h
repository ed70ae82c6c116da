/* --debug: warnings about keys that probably do not mean what the user thinks. */
#ifndef OVCSORT_CLI_DEBUG_WARNINGS_H
#define OVCSORT_CLI_DEBUG_WARNINGS_H

#include "plan/job_spec.h"

void advice_give(const struct settings *settings, bool locale_is_set);

#endif
