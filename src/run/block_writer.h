/* Appends rows to blocks that a supplier provides: the block pool, or frames on their way to a temp file. */
#ifndef OVCSORT_RUN_BLOCK_WRITER_H
#define OVCSORT_RUN_BLOCK_WRITER_H

#include "run/block.h"

struct block_supplier {
  /* Returns 8-byte-aligned room for a block of at least `needed` bytes, and sets its `size` to the room there is. */
  struct block *(*open)(struct block_supplier *supplier, size_t needed);
  /* The block opened last is complete, and its `size` is now what it took. */
  void (*close)(struct block_supplier *supplier, struct block *block);
};

struct block_writer {
  uint8_t *at;
  ptrdiff_t room; /* a row that stores fewer bytes than this fits, with its header */
  uint64_t weight;
  uint64_t copies_mask; /* zero when copies add no weight */
  struct block *block;  /* NULL when none is open */
  struct block_supplier *supplier;
};

static inline struct block_writer block_writer_make(struct block_supplier *supplier, const struct row_order *order) {
  return (struct block_writer){.supplier = supplier, .copies_mask = order->ignores_copies ? 0 : UINT64_MAX};
}

/* The size that a supplier should give a block: `usual`, or for long rows enough to hold several, so that they
 * too are truncated and little is wasted, but no more than `extra_limit` beyond the need. */
static inline size_t block_size_for(size_t needed, size_t usual, size_t extra_limit) {
  return needed <= usual / 4 ? usual : size_max(usual, size_round_up(needed + size_min(7 * needed, extra_limit), 8));
}

/* Closes the open block, if any. */
void block_writer_flush(struct block_writer *writer);

/* It goes by value, so that a writer can stay in registers. */
struct block_writer block_writer_with_new_block(struct block_writer writer, size_t row_size);

/* Moves past a row that stores this many bytes after its header, which ends at `body`. */
static ALWAYS_INLINE void block_writer_pass(struct block_writer *writer, const struct row *row, uint8_t *body,
                                            size_t stored) {
  INVARIANT(row->copies > 0 && body + stored <= (uint8_t *)writer->block + writer->block->size);
  __builtin_prefetch(writer->at + 8 * (size_t)CACHE_LINE, 1);
  writer->room -= body + stored - writer->at;
  writer->at = body + stored;
  writer->weight += (row->size + UINT64_C(1)) * (((row->copies - 1) & writer->copies_mask) + 1);
}

/* Adds a row that shares exactly `*offset` whole chunks with the row before, but not its bytes. Returns where those
 * from chunk `*offset` on go, with padding. At the start of a block, `*offset` becomes 0. */
static ALWAYS_INLINE uint8_t *block_writer_add(struct block_writer *writer, struct row row, size_t *offset) {
  if (UNLIKELY((ptrdiff_t)(row.size - *offset * OVC_CHUNK) >= writer->room)) {
    *writer = block_writer_with_new_block(*writer, row.size);
    *offset = 0;
  }
  uint8_t *const body = block_write_header(writer->at, &row, *offset);
  block_writer_pass(writer, &row, body, row.size - *offset * OVC_CHUNK);
  return body;
}

/* Adds a row with its bytes, of which it omits none itself. It shares exactly `offset` chunks with the row before. */
void block_writer_append(struct block_writer *writer, const struct row *row, size_t offset);

/* The same for the usual row, which is short and fits the open block. Returns false for any other. */
static ALWAYS_INLINE bool block_writer_try_append(struct block_writer *writer, struct row row, size_t offset) {
  if (!block_row_is_short(&row) || UNLIKELY((ptrdiff_t)row.size >= writer->room)) return false;
  uint8_t *const body = block_write_short_header(writer->at, &row, offset);
  block_writer_pass(writer, &row, body, row.size - offset * OVC_CHUNK);
  bytes_copy(body, row.bytes + offset * OVC_CHUNK, row.size - offset * OVC_CHUNK);
  return true;
}

#endif
