/* The files of a split output, which are written one after the other.
 *
 * A part is staged (stage.h), and gets its name only when it is complete. A part that is named like an input waits in a
 * temp file instead, and takes the input's place only when all parts are safe on disk. No part ever replaces another: a
 * name that means one already, as it may on a file system that ignores case, gets a mark (part_name.h).
 *
 * Call order: create; protect and reserve; begin and end for each part; finish. Errors are reported and fatal. */
#ifndef OVCSORT_IO_PART_FILES_H
#define OVCSORT_IO_PART_FILES_H

#include "io/sink.h"

#include <sys/stat.h>

/* The pattern has one placeholder. Fails at once if the folder before that cannot be written. */
struct part_files *part_files_create(const char *pattern, const char *temp_folder);

/* The first is for an input, and the second for a file that no part may replace. */
void part_files_protect(struct part_files *files, const struct stat *status);
void part_files_reserve(struct part_files *files, const struct stat *status);

struct sink part_files_begin(struct part_files *files, struct span name);
void part_files_end(struct part_files *files);

/* Whether finishing will replace an input. */
bool part_files_replace_input(const struct part_files *files);

/* Frees it, too. */
void part_files_finish(struct part_files *files);

#endif
