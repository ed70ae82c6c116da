/* Reads a .ovc file as a source of text. Damage is reported and fatal. */
#ifndef OVCSORT_OVCFILE_READER_H
#define OVCSORT_OVCFILE_READER_H

#include "io/long_text.h"
#include "ovcfile/blocks.h"
#include "ovcfile/index.h"
#include "ovcfile/metadata.h"

/* What an open one takes, roughly. */
#define OVCFILE_READER_MEMORY MIB

/* If the source is a .ovc file, makes it yield that file's records; else returns NULL. Closing the source frees
 * the reader. The description is the caller's to destroy. `long_store` is where the job will note its store, if it gets
 * one. */
struct ovcfile_reader *ovcfile_reader_attach(struct source *source, struct metadata **metadata,
                                             struct long_store *const *long_store);

/* The offsets of records that have been read, oldest first. All zero is an empty queue. */
struct offset_queue {
  struct buffer offsets;
  size_t used;
};

/* Makes the reader add each record's offset to the queue, unless it has read some already. */
void ovcfile_reader_keep_offsets(struct ovcfile_reader *reader, struct offset_queue *queue);

/* Returns zero, which is always true, if the queue is empty. */
static inline size_t offset_queue_take(struct offset_queue *queue) {
  if (queue->used == queue->offsets.size) return 0;
  queue->used += sizeof(uint32_t);
  return bytes_load32(queue->offsets.bytes + queue->used - sizeof(uint32_t));
}

/* The rest are for a regular file of which no record has been read. */
bool ovcfile_reader_can_seek(const struct ovcfile_reader *reader);
struct index ovcfile_reader_read_index(struct ovcfile_reader *reader);

/* Limits it to the blocks with these offsets and those between. 0 and UINT64_MAX set no limit. Further calls add later
 * blocks. */
void ovcfile_reader_select(struct ovcfile_reader *reader, uint64_t first_block, uint64_t last_block);

#endif
