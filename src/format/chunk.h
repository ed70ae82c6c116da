/* A chunk: whole records from one input, the unit in which threads share the reading. */
#ifndef OVCSORT_FORMAT_CHUNK_H
#define OVCSORT_FORMAT_CHUNK_H

#include "base/buffer.h"
#include "base/long_account.h"
#include "base/vector.h"
#include "format/dialect.h"

/* A place in a chunk's text from which records have been dropped, with all that was dropped up to there. So messages
 * still name the lines of the input. */
struct gap {
  uint32_t at;
  uint32_t bytes;
  uint32_t lines;
};

/* All zero is an empty one. */
struct chunk {
  struct span text;    /* within `storage`; every record in it has its terminator */
  size_t unbroken;     /* this much of its start is known to have no terminator, and need not be searched again */
  bool has_only_lines; /* every terminator is known to end a record, so quotes need not be followed again */
  struct buffer storage;
  struct buffer gaps;        /* in order */
  struct long_charge charge; /* for the storage, if it has had to grow for a long record */
  size_t usual_size;         /* the most that it was asked to hold; storage far beyond that is given back */
  size_t longest_carry;      /* the longest unfinished record that did not fit before its text */
  struct dialect dialect;
  const char *name;
  size_t file;       /* the input's place among all inputs */
  uint64_t number;   /* the chunk's place among all chunks */
  uint64_t position; /* bytes in all chunks before */
  uint64_t line;     /* the number of its first line, if lines are counted; else 0 */
  bool stalled;      /* the input has no more bytes ready */
};

/* Where a byte of the text was in the input. */
uint64_t chunk_position_of(const struct chunk *chunk, const uint8_t *at);
uint64_t chunk_line_of(const struct chunk *chunk, const uint8_t *at);

/* Adds the next record, which lacks its terminator, to a list of spans that are to be dropped. */
static ALWAYS_INLINE void chunk_list_drop(struct buffer *drops, struct span record) {
  struct span *const end = (void *)buffer_reserve(drops, sizeof record);
  if (drops->size > 0 && span_end(end[-1]) == record.bytes) {
    end[-1].size += record.size + 1;
    return;
  }
  *end = (struct span){record.bytes, record.size + 1};
  drops->size += sizeof record;
}

/* Closes the text up over those, and releases the list. The chunk has no gaps yet. */
void chunk_drop(struct chunk *chunk, struct buffer *drops);

static inline void chunk_release(struct chunk *chunk) {
  buffer_release(&chunk->storage);
  buffer_release(&chunk->gaps);
  long_charge_settle(&chunk->charge);
  chunk->text = (struct span){0};
  chunk->unbroken = 0;
}

/* Makes `rest` what follows the first `taken` bytes of `chunk`, which may be `rest` itself. If that is nothing, it
 * holds no memory. */
void chunk_keep_rest(struct chunk *rest, const struct chunk *chunk, size_t taken);

#endif
