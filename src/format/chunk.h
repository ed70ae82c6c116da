/* A chunk: whole records from one input, the unit in which threads share the reading. */
#ifndef OVCSORT_FORMAT_CHUNK_H
#define OVCSORT_FORMAT_CHUNK_H

#include "base/buffer.h"
#include "base/long_account.h"
#include "base/vector.h"
#include "format/dialect.h"

/* Records within a chunk that have been taken out of the job, by their positions. */
struct gap {
  uint64_t start;
  uint64_t end;
};

/* All zero is an empty one. */
struct chunk {
  struct span text;    /* within `storage`; every record in it has its terminator */
  size_t unbroken;     /* this much of its start is known to have no terminator, and need not be searched again */
  bool has_only_lines; /* every terminator is known to end a record, so quotes need not be followed again */
  struct buffer storage;
  struct buffer gaps;        /* in order; a scanner passes over them */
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

static inline uint64_t chunk_position_of(const struct chunk *chunk, const uint8_t *at) {
  return chunk->position + (uint64_t)(at - chunk->text.bytes);
}

static inline uint64_t chunk_line_of(const struct chunk *chunk, const uint8_t *at) {
  if (!chunk->line) return 0;
  const struct span before = span_between(chunk->text.bytes, at);
  return chunk->line +
         vector_select()->count(span_after(before, size_min(chunk->unbroken, before.size)), chunk->dialect.terminator);
}

static inline void chunk_release(struct chunk *chunk) {
  buffer_release(&chunk->storage);
  buffer_release(&chunk->gaps);
  long_charge_settle(&chunk->charge);
  chunk->text = (struct span){0};
  chunk->unbroken = 0;
}

/* Makes `rest` what follows the first `taken` bytes of `chunk`, which may be `rest` itself. If that is nothing, it
 * holds no memory. */
static inline void chunk_keep_rest(struct chunk *rest, const struct chunk *chunk, size_t taken) {
  const struct span text = span_after(chunk->text, taken);
  if (text.size == 0) {
    buffer_release(&rest->storage);
    buffer_release(&rest->gaps);
    rest->text = (struct span){0};
    return;
  }
  struct chunk kept = *chunk;
  kept.position = chunk_position_of(chunk, text.bytes);
  kept.line = chunk_line_of(chunk, text.bytes);
  kept.unbroken = 0;
  kept.storage = rest->storage;
  kept.charge = rest->charge;
  kept.gaps = rest->gaps;
  if (chunk != rest) {
    buffer_assign(&kept.storage, text);
    kept.gaps.size = 0;
    if (chunk->gaps.size > 0) buffer_append(&kept.gaps, buffer_span(&chunk->gaps));
  }
  kept.text = chunk != rest ? buffer_span(&kept.storage) : text;
  *rest = kept;
}

#endif
