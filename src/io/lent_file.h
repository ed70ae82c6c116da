/* An input file from which texts are read a second time, so that they need not be kept meanwhile. It stays open after
 * its source has been closed. Any thread may read it. Errors are reported and fatal. */
#ifndef OVCSORT_IO_LENT_FILE_H
#define OVCSORT_IO_LENT_FILE_H

#include "io/source.h"

#include <time.h>

/* All zero is one that is not open. */
struct lent_file {
  const char *name;
  int descriptor;
  uint64_t start;          /* the offset of its source's first unread byte, when it was opened */
  uint64_t end;            /* its size then */
  struct timespec written; /* and its time of last change */
};

/* Leaves it closed unless the source yields the bytes of a regular file as they are. */
void lent_file_open(struct lent_file *file, const struct source *source);
void lent_file_close(struct lent_file *file);

void lent_file_read(const struct lent_file *file, uint8_t *bytes, size_t size, uint64_t offset);

/* Whether it has been written to since it was opened, if only to append. */
bool lent_file_was_written(const struct lent_file *file);

_Noreturn void lent_file_report_change(const struct lent_file *file);

#endif
