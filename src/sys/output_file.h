/* The output: standard output or a named file, which is checked at once but not changed until there is output.
 *
 * An output that is also an input is staged in a file without a name, and takes its place only when it is complete.
 * Errors are reported and fatal. */
#ifndef OVCSORT_SYS_OUTPUT_FILE_H
#define OVCSORT_SYS_OUTPUT_FILE_H

#include "sys/sink.h"

#include <sys/stat.h>

struct output_file {
  const char *name; /* NULL for standard output */
  int descriptor;
  struct stat status;
  bool needs_truncating;
  int stage;       /* where the bytes go meanwhile, or -1 */
  char *real_path; /* of the file that the stage is to replace; NULL if it must be copied in instead */
  char *stage_folder;
};

void output_file_open(struct output_file *file, const char *name);

/* Whether the output is this regular file. */
bool output_file_is(const struct output_file *file, const struct stat *status);

/* Call before the first write if the output is an input. */
void output_file_stage(struct output_file *file, const char *temp_folder);

struct sink output_file_sink(struct output_file *file);
void output_file_close(struct output_file *file);

/* Checks that everything printed to stdout has been written. */
void output_close_standard(void);

#endif
