/*
 * Texts that are too long to go through the sort whole.
 *
 * A row is copied several times on its way, and a merge holds some of each run, so long rows would take both time and
 * memory. Instead, a text longer than the limit is replaced by a stub. Its tail is written once, and read once when the
 * record goes out:
 *
 *     | the first `limit` bytes | [label] | the place of the tail |
 *
 * So a stub is known by its size alone. Labels, which make the stubs of keys sort as the keys would, are the business
 * of key/long_key.h.
 *
 * A process has one store for tails, which any thread may use. It is in memory at first, and then in a temp file.
 * Errors are reported and fatal.
 */
#ifndef OVCSORT_IO_LONG_TEXT_H
#define OVCSORT_IO_LONG_TEXT_H

#include "base/buffer.h"

/* Read-only. While the store is closed, no text is longer. */
extern size_t long_text_limit;

static ALWAYS_INLINE bool long_text_exceeds(size_t size) { return UNLIKELY(size > long_text_limit); }

/* Call these two while no other thread runs. The second returns how many bytes went to the temp file. */
void long_text_open(size_t limit, size_t memory, const char *folder);
uint64_t long_text_close(void);

/* Whether any tail has been stored. Call it while no thread stores one. */
bool long_text_is_in_use(void);

struct long_tail {
  uint64_t offset;
  uint64_t size;
  uint64_t checksum;
};

struct long_tail long_tail_store(struct span tail);

/* Orders a text and a stored tail by their bytes. They share `*shared` bytes at least, and exactly so many afterwards.
 */
int long_tail_compare(struct span text, const struct long_tail *tail, size_t *shared);

/* Ends a stub. Its last byte is not zero. */
void long_tail_append(struct buffer *stub, const struct long_tail *tail);

/* Appends the stub, without a label, of a text that exceeds the limit. */
void long_text_append_stub(struct buffer *out, struct span text);

/* Replaces the bytes from `start` on by such a stub, if they exceed the limit. */
void long_text_shorten_from(struct buffer *bytes, size_t start);

/* These append the text that a stub stands for, and tell its size. A text within the limit stands for itself. */
void long_text_restore(struct buffer *out, struct span stub);
size_t long_text_size(struct span stub);

/* The text itself or, if it is long, its stub in `scratch`. */
static ALWAYS_INLINE struct span long_text_shorten(struct span text, struct buffer *scratch) {
  if (!long_text_exceeds(text.size)) return text;
  scratch->size = 0;
  long_text_append_stub(scratch, text);
  return buffer_span(scratch);
}

#endif
