/* The file of --rejects. Like the output, it is checked at the start, and left as it was if the job fails. */
#ifndef OVCSORT_EXEC_REJECTS_FILE_H
#define OVCSORT_EXEC_REJECTS_FILE_H

#include "io/output_file.h"
#include "scan/rejects.h"

/* Fails if it is the output or one of the inputs. */
void rejects_file_open(struct output_file *file, const struct inputs *inputs, const struct output_file *output);

/* Writes each side's header and then its rejects, closes the file, and destroys the rejects. If an input is about to be
 * replaced, they `are_only_copy`, and must be on the device first. */
void rejects_file_finish(struct output_file *file, struct rejects *rejects, const struct plan *plan,
                         bool are_only_copy);

#endif
