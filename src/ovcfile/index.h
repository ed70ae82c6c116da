/* The index of a .ovc file: records at about even distances, and the blocks that they are in.
 * It is thinned as the file grows, so it stays small. */
#ifndef OVCSORT_OVCFILE_INDEX_H
#define OVCSORT_OVCFILE_INDEX_H

#include "base/buffer.h"

struct index_entry {
  uint64_t position; /* in the file's text */
  uint64_t block;    /* the block's offset in the file */
  struct buffer record;
};

/* All zero is an empty one. */
struct index {
  struct index_entry *entries;
  size_t count;
  size_t capacity;
  size_t record_bytes;
  uint64_t stride;
  uint64_t next_position; /* of the next record worth offering */
  uint64_t text_size;     /* of the whole file */
};

/* Adds a record that is at or after index->next_position, unless it is long. */
void index_add(struct index *index, uint64_t position, uint64_t block, struct span record);

void index_write(const struct index *index, struct buffer *out);

/* Fills an empty index. Returns false if the bytes are none. */
bool index_read(struct index *index, struct span bytes);
void index_release(struct index *index);

#endif
