/* A list of byte strings that can be gone through again and again, and moves to a temp file when it outgrows its
 * memory. */
#ifndef OVCSORT_IO_SPOOL_H
#define OVCSORT_IO_SPOOL_H

#include "base/buffer.h"
#include "os/temp_file.h"

/* Set `file.folder` and `memory`; the rest starts as zero. */
struct spool {
  size_t memory;
  struct buffer newest;
  struct temp_file file; /* the older ones, in checked batches */
  struct buffer batch;
  uint64_t next_batch; /* where the reading is, in the file */
  struct span unread;
  bool reads_newest;
};

void spool_add(struct spool *spool, struct span item);
void spool_rewind(struct spool *spool);

/* The item has padding, and is valid until the next call. */
bool spool_next(struct spool *spool, struct span *item);

/* Empties it. */
void spool_clear(struct spool *spool);
void spool_release(struct spool *spool);

#endif
