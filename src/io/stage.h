/* A stage is a file without a name (os/temp_file.h) that holds an output until that is complete. Failures are left to
 * the caller, with their cause in errno. */
#ifndef OVCSORT_IO_STAGE_H
#define OVCSORT_IO_STAGE_H

#include "os/fd.h"

#define STAGE_COPY_SIZE (256 * KIB)
/* Of the working memory that the functions take. */
#define STAGE_BUFFER_SIZE (FD_ALIGNMENT + STAGE_COPY_SIZE)

/* Returns the bytes copied, or -1. */
off_t stage_copy(int stage, int to, uint8_t *buffer);

/* Gives the stage's contents a name that is not taken, and returns a descriptor of the named file; or -1. That is the
 * stage's own, unless the stage cannot be linked and had to be copied. If `is_durable`, the contents survive a crash.
 */
int stage_name(int stage, const char *path, bool is_durable, uint8_t *buffer);

#endif
