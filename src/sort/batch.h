/* A batch: as many rows as can be sorted within the processor's cache. The front end fills it. */
#ifndef OVCSORT_SORT_BATCH_H
#define OVCSORT_SORT_BATCH_H

#include "ovc/row.h"

struct batch_entry {
  uint64_t word;      /* the batch sort's business */
  uint32_t offset;    /* of the row, from the batch's base */
  uint32_t sort_size; /* the whole row in ROW_WHOLE, else its group key */
};

/* Stands before each row that is more than plain text. */
struct row_preamble {
  uint32_t size;
  uint32_t mark;
};

struct batch {
  const uint8_t *base; /* BYTES_SLACK can be read after every row */
  struct batch_entry *entries;
  size_t count; /* rows with sequence numbers are added in their order */
  size_t capacity;
  size_t bytes;       /* at least the rows' total size */
  bool has_preambles; /* if not, the layout is ROW_WHOLE and all marks are 0 */
};

static inline void batch_add(struct batch *batch, size_t offset, size_t sort_size) {
  struct batch_entry *const entry = &batch->entries[batch->count++];
  entry->offset = (uint32_t)offset;
  entry->sort_size = (uint32_t)sort_size;
}

/* After the batch sort, an entry whose word has this low byte stands for itself and the entries after it, as many in
 * all as the rest of the word says. They are one row with that many copies. */
enum { BATCH_FOLDED = 0xff };

static inline void batch_entry_fold(struct batch_entry *entry, size_t count) {
  entry->word = (uint64_t)count << 8 | BATCH_FOLDED;
}

static inline size_t batch_entry_copies(const struct batch_entry *entry) {
  const size_t folded = -(size_t)((entry->word & 0xff) == BATCH_FOLDED);
  return (((size_t)(entry->word >> 8) - 1) & folded) + 1;
}

/* The entry's own row, as a single copy. */
static ALWAYS_INLINE struct row batch_row(const struct batch *batch, const struct batch_entry *entry,
                                          enum row_layout layout) {
  struct row_preamble preamble = {.size = entry->sort_size};
  if (batch->has_preambles) memcpy(&preamble, batch->base + entry->offset - sizeof preamble, sizeof preamble);
  return (struct row){.bytes = batch->base + entry->offset,
                      .copies = 1,
                      .size = preamble.size,
                      .key_size = row_key_size(layout, preamble.size, preamble.mark),
                      .mark = preamble.mark};
}

#endif
