/* Files that are no text, and that people give to a sort by mistake. Each is known by bytes that text does not start
 * with. */
#ifndef OVCSORT_IO_BINARY_KIND_H
#define OVCSORT_IO_BINARY_KIND_H

#include "io/source.h"

struct binary_kind {
  const char *noun; /* as in "it is a tar archive" */
  const char *cure;
};

/* Looks at the start of a source, behind any decoder. Returns NULL for anything that is not known to be binary. */
const struct binary_kind *binary_kind_of(struct source *source);

#endif
