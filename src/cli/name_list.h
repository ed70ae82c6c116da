/* --files0-from: the inputs' names, read from a file. */
#ifndef OVCSORT_CLI_NAME_LIST_H
#define OVCSORT_CLI_NAME_LIST_H

#include "plan/job_spec.h"

/* Sets the job spec' inputs, which point into `names`. */
void name_list_read(const char *path, struct buffer *names, struct job_spec *spec);

#endif
