/* A user's compressing program, run without a shell, between this process and a temp file.
 * Once it has started, any failure of it is reported and fatal. */
#ifndef OVCSORT_OS_FILTER_H
#define OVCSORT_OS_FILTER_H

#include "os/temp_file.h"

/* Descriptors that a filter takes while it starts. */
enum { FILTER_DESCRIPTORS = 4 };

/* Starts the program so that its output is appended to the file. Returns NULL, and the cause in `error`, if it cannot
 * start. */
struct filter *filter_start_into(const char *program, struct temp_file *file, int *error);
void filter_write(struct filter *filter, struct span text);

/* Starts the program with -d on a part of the file. */
struct filter *filter_start_from(const char *program, const struct temp_file *file, uint64_t start, uint64_t end);
void filter_read(struct filter *filter, void *bytes, size_t size);

/* Waits for the program to succeed, and frees the filter. All output of a program with -d must have been read. */
void filter_finish(struct filter *filter);

/* Stops the program, whose output is no longer wanted, and frees the filter. */
void filter_abandon(struct filter *filter);

#endif
