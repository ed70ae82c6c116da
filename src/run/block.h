/* The one format of sorted runs, in memory and on disk: a chain of blocks of prefix-truncated rows.
 *
 * A row is stored as a header and its bytes from the chunk where it first differs from the row before. So the
 * stored prefix length is the offset of the row's code. The first row of a block omits nothing: a block can be read
 * on its own, which is what lets a merge be cut into key ranges. A run never holds two equal rows; it holds one,
 * with a count of copies, and so duplicates bypass the tree.
 *
 * A header is one 32-bit word, or BLOCK_LONG_HEADER and four wide fields. BLOCK_END follows the last row, and then
 * BYTES_PADDING bytes. Blocks never outlive the process, so they are in its byte order. */
#ifndef OVCSORT_RUN_BLOCK_H
#define OVCSORT_RUN_BLOCK_H

#include "ovc/row.h"

struct block {
  struct block *next;
  uint64_t weight; /* about how many bytes of output its rows stand for */
  uint32_t size;   /* all of it; a multiple of 8 */
  uint32_t pages;  /* the block pool's business */
  uint8_t rows[];
};

/* A short header's fields, from the lowest bit up. No copies means that the word is BLOCK_END or BLOCK_LONG_HEADER. */
enum { BLOCK_COPIES_BITS = 7, BLOCK_OMITTED_BITS = 7, BLOCK_STORED_BITS = 10, BLOCK_KEY_END_BITS = 8 };
enum {
  BLOCK_OMITTED_SHIFT = BLOCK_COPIES_BITS,
  BLOCK_STORED_SHIFT = BLOCK_OMITTED_SHIFT + BLOCK_OMITTED_BITS,
  BLOCK_KEY_END_SHIFT = BLOCK_STORED_SHIFT + BLOCK_STORED_BITS,
  BLOCK_END = 0,
  BLOCK_LONG_HEADER = 1 << BLOCK_COPIES_BITS,
  BLOCK_SHORT_HEADER_SIZE = 4,
  BLOCK_LONG_HEADER_SIZE = 24,
  BLOCK_SHORT_ROW_LIMIT = (OVC_CHUNK << BLOCK_OMITTED_BITS) + (1 << BLOCK_STORED_BITS)
};

static inline uint32_t block_field(uint32_t header, unsigned shift, unsigned bits) {
  return header >> shift & ((1U << bits) - 1);
}

static inline bool block_header_is_short(uint32_t header) { return block_field(header, 0, BLOCK_COPIES_BITS) != 0; }

/* Where the next header is. */
static inline const uint8_t *block_after_row(const struct row *row) { return row->bytes + row->size; }

/* The omitted bytes lie somewhere earlier in the block, so row->bytes never points outside it. */
static ALWAYS_INLINE void block_read_short(const uint8_t *at, uint32_t header, enum row_kind kind, struct row *row) {
  const uint32_t omitted = block_field(header, BLOCK_OMITTED_SHIFT, BLOCK_OMITTED_BITS);
  const uint32_t size = omitted * OVC_CHUNK + block_field(header, BLOCK_STORED_SHIFT, BLOCK_STORED_BITS);
  const uint32_t key_end = header >> BLOCK_KEY_END_SHIFT;
  *row = (struct row){.bytes = at + BLOCK_SHORT_HEADER_SIZE - (size_t)omitted * OVC_CHUNK,
                      .copies = block_field(header, 0, BLOCK_COPIES_BITS),
                      .size = size,
                      .key_size = row_key_size(kind, size, key_end),
                      .key_end = key_end,
                      .omitted = omitted};
}

/* The same row's code, relative to the row before. A merge waits for it, so it is made from the header alone. */
static ALWAYS_INLINE ovc_t block_short_code(const uint8_t *at, uint32_t header, enum row_kind kind) {
  const size_t omitted = block_field(header, BLOCK_OMITTED_SHIFT, BLOCK_OMITTED_BITS);
  const size_t stored_key = kind == ROW_COMPARED ? (header >> BLOCK_KEY_END_SHIFT) - omitted * OVC_CHUNK
                                                 : block_field(header, BLOCK_STORED_SHIFT, BLOCK_STORED_BITS);
  return ovc_of_rest((struct span){at + BLOCK_SHORT_HEADER_SIZE, stored_key}, omitted);
}

/* Reads the row whose header is at `at`. Returns false at the end of the block. */
static ALWAYS_INLINE bool block_read(const uint8_t *at, enum row_kind kind, struct row *row) {
  const uint32_t header = bytes_load32(at);
  if (LIKELY(block_header_is_short(header))) {
    block_read_short(at, header, kind, row);
    return true;
  }
  if (header == BLOCK_END) return false;
  row->omitted = bytes_load32(at + 4);
  row->size = bytes_load32(at + 8);
  row->key_end = bytes_load32(at + 12);
  row->copies = bytes_load_little(at + 16);
  row->key_size = row_key_size(kind, row->size, row->key_end);
  row->bytes = at + BLOCK_LONG_HEADER_SIZE - (size_t)row->omitted * OVC_CHUNK;
  return true;
}

/* No block is empty. */
static inline struct row block_first_row(const struct block *block, enum row_kind kind) {
  struct row row = {0};
  (void)block_read(block->rows, kind, &row);
  INVARIANT(row.bytes);
  return row;
}

/* Has the row a short header, whatever it omits? */
static ALWAYS_INLINE bool block_row_is_short(const struct row *row) {
  return LIKELY(row->size < OVC_CHUNK << BLOCK_OMITTED_BITS) && LIKELY(row->key_end < 1 << BLOCK_KEY_END_BITS) &&
         LIKELY(row->copies < 1 << BLOCK_COPIES_BITS);
}

/* These write the header of a row that omits `omitted` chunks, and return its end. */
static ALWAYS_INLINE uint8_t *block_write_short_header(uint8_t *at, const struct row *row, size_t omitted) {
  const size_t stored = row->size - omitted * OVC_CHUNK;
  bytes_store32(at, (uint32_t)(row->copies + (omitted << BLOCK_OMITTED_SHIFT) + (stored << BLOCK_STORED_SHIFT)) +
                        (row->key_end << BLOCK_KEY_END_SHIFT));
  return at + BLOCK_SHORT_HEADER_SIZE;
}

static ALWAYS_INLINE uint8_t *block_write_header(uint8_t *at, const struct row *row, size_t omitted) {
  const size_t stored = row->size - omitted * OVC_CHUNK;
  if (LIKELY((row->copies >> BLOCK_COPIES_BITS | omitted >> BLOCK_OMITTED_BITS | stored >> BLOCK_STORED_BITS |
              row->key_end >> BLOCK_KEY_END_BITS) == 0))
    return block_write_short_header(at, row, omitted);
  bytes_store32(at, BLOCK_LONG_HEADER);
  bytes_store32(at + 4, (uint32_t)omitted);
  bytes_store32(at + 8, row->size);
  bytes_store32(at + 12, row->key_end);
  bytes_store_little(at + 16, row->copies);
  return at + BLOCK_LONG_HEADER_SIZE;
}

/* Fetches the first row of the block after this one. */
static inline void block_prefetch_next(const struct block *block) {
  if (!block->next) return;
  __builtin_prefetch(block->next);
  __builtin_prefetch(block->next->rows + CACHE_LINE);
}

#endif
