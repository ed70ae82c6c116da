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
  uint32_t key_end;
};

struct batch {
  const uint8_t *base; /* BYTES_PADDING can be read after every row */
  struct batch_entry *entries;
  size_t count; /* rows with sequence numbers are added in their order */
  size_t capacity;
  size_t bytes;       /* at least the rows' total size */
  bool has_preambles; /* if not, the kind is ROW_WHOLE and every key_end is 0 */
  bool has_copies;    /* before each preamble is a word that says how many rows this one stands for */
  bool is_unbroken;   /* no row of another batch has a sequence number between those of its own rows */
  uint64_t cutoff;    /* set by the engine: a row whose first 7 bytes, as a word, are more than this may be left out */
};

static inline size_t batch_preamble_size(const struct batch *batch) {
  return sizeof(struct row_preamble) + (batch->has_copies ? sizeof(uint64_t) : 0);
}

/* After the batch sort, an entry whose word has this low byte stands for itself and the entries after it, as many in
 * all as the rest of the word says. They are one row with that many copies. */
enum { BATCH_COMBINED = 0xff };

static inline void batch_entry_combine(struct batch_entry *entry, size_t count) {
  entry->word = (uint64_t)count << 8 | BATCH_COMBINED;
}

static inline bool batch_entry_is_combined(const struct batch_entry *entry) {
  return (uint8_t)entry->word == BATCH_COMBINED;
}

static inline size_t batch_entry_copies(const struct batch_entry *entry) {
  return (((size_t)(entry->word >> 8) - 1) & -(size_t)batch_entry_is_combined(entry)) + 1;
}

/* How many rows these entries stand for. */
static inline uint64_t batch_copies(const struct batch *batch, const struct batch_entry *entries, size_t count) {
  if (LIKELY(!batch->has_copies)) return count;
  uint64_t copies = 0;
  for (size_t i = 0; i < count; i++)
    copies += bytes_load_little(batch->base + entries[i].offset - batch_preamble_size(batch));
  return copies;
}

/* The entry's own row, as a single copy. */
static ALWAYS_INLINE struct row batch_row(const struct batch *batch, const struct batch_entry *entry,
                                          enum row_kind kind) {
  struct row_preamble preamble = {.size = entry->sort_size};
  if (batch->has_preambles) memcpy(&preamble, batch->base + entry->offset - sizeof preamble, sizeof preamble);
  return (struct row){.bytes = batch->base + entry->offset,
                      .copies = 1,
                      .size = preamble.size,
                      .key_size = row_key_size(kind, preamble.size, preamble.key_end),
                      .key_end = preamble.key_end};
}

#endif
