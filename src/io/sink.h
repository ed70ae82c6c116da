/* Where bytes end up. Sinks can be chained: one that changes the bytes writes to another. */
#ifndef OVCSORT_IO_SINK_H
#define OVCSORT_IO_SINK_H

#include "base/bytes.h"

/* `write` is called by one thread at a time, and reports its own errors. */
struct sink {
  void (*write)(void *context, struct span text);
  void *context;
  bool takes_parts; /* of a record. If not, a lane gives it only whole ones */

  /* Optional. A lane calls it before its turn, and so on any number of threads at once. It takes a text that is not
   * empty, puts a note of up to BYTES_PADDING bytes in its place, and returns the note's size. `write` gets the note.
   */
  size_t (*take_early)(void *context, uint8_t *text, size_t size);
};

static inline void sink_write(struct sink sink, struct span text) { sink.write(sink.context, text); }

#endif
