/* The parts of which aggregate states are made: 64-bit words, and items, each a 32-bit size and that many bytes. */
#ifndef OVCSORT_AGG_ITEM_H
#define OVCSORT_AGG_ITEM_H

#include "base/buffer.h"

enum { ITEM_HEADER_SIZE = 4, STATE_WORD_SIZE = 8 };

/* The caller appends the item's bytes, and then gives the result to item_end. */
static inline size_t item_begin(struct buffer *out) {
  buffer_append32(out, 0);
  return out->size;
}

static inline void item_end(struct buffer *out, size_t start) {
  bytes_store32(out->bytes + start - ITEM_HEADER_SIZE, (uint32_t)(out->size - start));
}

static inline void item_append(struct buffer *out, struct span item) {
  buffer_append32(out, (uint32_t)item.size);
  if (item.size > 0) buffer_append(out, item);
}

/* Removes the first item from a list. */
static inline struct span item_take(struct span *items) {
  const struct span item = {items->bytes + ITEM_HEADER_SIZE, bytes_load32(items->bytes)};
  *items = span_after(*items, ITEM_HEADER_SIZE + item.size);
  return item;
}

static inline void state_append_word(struct buffer *out, uint64_t word) {
  bytes_store_little(buffer_reserve(out, STATE_WORD_SIZE), word);
  out->size += STATE_WORD_SIZE;
}

/* Adds the word at the start of `later` to the one at `word`. */
static inline void state_add_word(uint8_t *word, struct span later) {
  bytes_store_little(word, bytes_load_little(word) + bytes_load_little(later.bytes));
}

#endif
