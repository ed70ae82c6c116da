/*
 * Texts that are too long to go through the sort whole.
 *
 * A row is copied several times on its way, and a merge holds some of each run, so long rows would take both time and
 * memory. Instead, a text longer than the limit is replaced by a stub. Its tail is written once, to the job's store,
 * and read once when the record goes out:
 *
 *     | the first `limit` bytes | [label] | the place of the tail | tag |
 *
 * A merge lends the store its input files. A tail that stands in one is not written at all, but read from there again.
 * A sort lends none, since its users may change an input as soon as the output has begun.
 *
 * Labels, which make the stubs of keys sort as the keys would, are the business of key/long_key.h.
 *
 * Where a byte can be spared, as in the state of an aggregate, whole texts end with a tag too. A row cannot spare one,
 * so there a text that exceeds the limit is a stub, and its tag confirms that.
 */
#ifndef OVCSORT_IO_LONG_TEXT_H
#define OVCSORT_IO_LONG_TEXT_H

#include "io/ordered_writer.h"
#include "io/stash.h"

/* The limit where there is no store. */
#define LONG_TEXT_NO_LIMIT (SIZE_MAX / 2)

struct long_store {
  struct stash tails;         /* first, so that the two convert */
  size_t limit;               /* a text that is longer has a tail */
  struct monitor whole_texts; /* is held by the one thread that may have some whole, without a charge for them */
};

/* What it takes to make stubs. */
struct long_writer {
  size_t limit;
  struct long_store *store;
  struct long_index *index;   /* for keys */
  struct stash_origin origin; /* the chunk at hand, if it comes from a lent file */
};

static ALWAYS_INLINE bool long_writer_exceeds(const struct long_writer *writer, size_t size) {
  return UNLIKELY(size > writer->limit);
}

/* Ends a stub. Its last byte is not zero. */
void long_text_end_stub(struct buffer *stub, const struct stashed_text *tail);

/* Appends the stub, without a label, of a text that exceeds the limit. */
void long_text_append_stub(const struct long_writer *writer, struct buffer *out, struct span text);

/* The text itself or, if it is long, its stub in `scratch`. */
static ALWAYS_INLINE struct span long_text_shorten(const struct long_writer *writer, struct span text,
                                                   struct buffer *scratch) {
  if (!long_writer_exceeds(writer, text.size)) return text;
  scratch->size = 0;
  long_text_append_stub(writer, scratch, text);
  return buffer_span(scratch);
}

enum long_tag { LONG_TAG_WHOLE, LONG_TAG_STUB = 0xff };

/* Gives the bytes from `start` on a tag, and makes them a stub if they exceed the limit. */
void long_text_tag(const struct long_writer *writer, struct buffer *bytes, size_t start);

/* A text as the bytes that are at hand, and a tail, which may be empty. */
struct long_text {
  struct span head;
  struct stashed_text tail;
};

/* What a stub, or a text with a tag, stands for. */
struct long_text long_text_of_tagged(struct span tagged);

/* The same for a text in a row. One within the limit stands for itself. */
struct long_text long_text_of(struct span text, size_t limit);

static inline size_t long_text_size(struct long_text text) { return text.head.size + (size_t)text.tail.size; }

void long_text_append(struct buffer *out, struct long_text text);

/* Unless the lane has room for all of it, that goes out in parts, and damage is found only after the last. */
void long_text_write(struct lane *lane, struct long_text text);

static inline void long_text_restore(struct buffer *out, struct span tagged) {
  if (LIKELY(span_end(tagged)[-1] == LONG_TAG_WHOLE))
    buffer_append_quickly(out, span_first(tagged, tagged.size - 1));
  else
    long_text_append(out, long_text_of_tagged(tagged));
}

#endif
