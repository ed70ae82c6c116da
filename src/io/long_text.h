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
 * A merge may also lend it its input files; a tail that stands in one is then not written at all, but read from there
 * again. A sort lends none, since its users may change an input as soon as the output has begun.
 *
 * Errors are reported and fatal.
 */
#ifndef OVCSORT_IO_LONG_TEXT_H
#define OVCSORT_IO_LONG_TEXT_H

#include "base/buffer.h"
#include "io/ordered_writer.h"

/* Read-only. While the store is closed, no text is longer. */
extern size_t long_text_limit;

static ALWAYS_INLINE bool long_text_exceeds(size_t size) { return UNLIKELY(size > long_text_limit); }

/* Call these two while no other thread runs. The second returns how many bytes went to the temp file. */
void long_text_open(size_t limit, size_t memory, const char *folder);
uint64_t long_text_close(void);

/* Whether any tail is in memory or in the temp file. Call it while no thread stores one. */
bool long_text_is_in_use(void);

struct long_tail {
  uint64_t offset;
  uint64_t size;
  uint64_t checksum; /* unless it is in a lent file */
  uint64_t input;    /* the number of the lent file that it is in, plus one; or 0 */
};

/* Makes room for lent files with numbers below `count`. Call it while no other thread runs. */
void long_text_expect_inputs(size_t count);

/* Takes over the descriptor of a regular file. The name is for messages, and must last. */
void long_text_lend_input(size_t number, int descriptor, const char *name);

/* No further tail will be in that file, if it was lent. It stays open if it has any. */
void long_text_end_input(size_t number);

/* A text in memory, and where it was read from. */
struct long_origin {
  struct span text;
  size_t input; /* a lent file's number */
  uint64_t offset;
};

/* Until the next call, tails that this thread stores are left in the file if they lie within the text. All zero is
 * none. */
void long_text_set_origin(struct long_origin origin);

/* A tail is stored in two steps. The first takes no lock, and need not be followed by the second. */
struct long_tail long_tail_describe(struct span tail);
struct long_tail long_tail_store(struct span tail, struct long_tail description);

/* Orders a text and a stored tail by their bytes. They share `*shared` bytes at least, and exactly so many afterwards.
 */
int long_tail_compare(struct span text, const struct long_tail *tail, size_t *shared);

/* Ends a stub. Its last byte is not zero. */
void long_tail_append(struct buffer *stub, const struct long_tail *tail);

/* Appends the stub, without a label, of a text that exceeds the limit. */
void long_text_append_stub(struct buffer *out, struct span text);

/* Replaces the bytes from `start` on by such a stub, if they exceed the limit. */
void long_text_shorten_from(struct buffer *bytes, size_t start);

/* A text as the bytes that are at hand, and a tail, which may be empty. */
struct long_text {
  struct span head;
  struct long_tail tail;
};

/* What a stub stands for. A text within the limit stands for itself. */
struct long_text long_text_of(struct span stub);

static inline size_t long_text_size(struct long_text text) { return text.head.size + (size_t)text.tail.size; }

void long_text_append(struct buffer *out, struct long_text text);

/* Unless the lane has room for all of it, that goes out in parts, and damage to a temp file is found only after the
 * last. */
void long_text_write(struct lane *lane, struct long_text text);

static inline void long_text_restore(struct buffer *out, struct span stub) {
  long_text_append(out, long_text_of(stub));
}

/* The text itself or, if it is long, its stub in `scratch`. */
static ALWAYS_INLINE struct span long_text_shorten(struct span text, struct buffer *scratch) {
  if (!long_text_exceeds(text.size)) return text;
  scratch->size = 0;
  long_text_append_stub(scratch, text);
  return buffer_span(scratch);
}

#endif
