/* Turns the command line into job spec. A mistake in it is reported and fatal. */
#ifndef OVCSORT_CLI_OPTIONS_H
#define OVCSORT_CLI_OPTIONS_H

#include "plan/job_spec.h"

struct options {
  struct job_spec spec;
  const char **temp_folders;
  struct buffer texts;        /* pointers to the strings that it has made */
  struct buffer listed_names; /* from --files0-from */
};

/* --help and --version end the program here. The job spec point into `argv`. */
void options_parse(struct options *options, int argc, char **argv);
void options_release(struct options *options);

#endif
