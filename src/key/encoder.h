/* Turns records into normalized keys: byte strings whose order is the wanted order. Direction, type, case and field
 * ends are dealt with here, once a record, so that the engine compares nothing but bytes. In a locale with collation
 * rules, bytes cannot decide everything, and a key may come with ties (see ties.h). */
#ifndef OVCSORT_KEY_ENCODER_H
#define OVCSORT_KEY_ENCODER_H

#include "key/encoding.h"
#include "key/spec/ordering.h"
#include "key/ties.h"

/* Where an encoder puts its output. It only appends. */
struct encoded {
  struct buffer *bytes;
  struct buffer *ties; /* without the end tag; empty at the start of a record */
};

/* Returns the buffer for the bytes of one key. Once a key has left something undecided, all that follows it goes
 * among the ties. */
static ALWAYS_INLINE struct buffer *encoded_begin_bytes(struct encoded out, size_t *start) {
  if (LIKELY(out.ties->size == 0)) {
    *start = out.bytes->size;
    return out.bytes;
  }
  *start = ties_begin_segment(out.ties, TIE_BYTES);
  return out.ties;
}

static ALWAYS_INLINE void encoded_end_bytes(const struct long_writer *writer, struct encoded out, struct buffer *bytes,
                                            size_t start, bool reversed) {
  if (reversed) encoding_invert(bytes->bytes + start, bytes->bytes + bytes->size);
  if (LIKELY(bytes != out.ties)) return;
  long_key_shorten_if_long(writer, bytes, start);
  ties_end_segment(bytes, start);
}

/* A cell that was neither a plain value nor empty. */
struct odd_cell {
  enum cell_result result;
  size_t field;
  const struct key *key; /* NULL for the value of an aggregate */
  const struct notation_rules *rules;
  const struct notation *notation;
  bool is_tested; /* by a condition, and not sorted */
};

/* One thread's working memory. */
struct encoder {
  const struct ordering *ordering;
  struct fields fields; /* of the record at hand */
  struct long_writer longs;
  struct collator collator;
  struct buffer filtered;
  struct buffer folded;
  struct buffer value_key; /* these two are for the typed value of an aggregate */
  struct buffer value_ties;
  struct key_context context;
  struct odd_cell *odd_cells; /* since the caller last set their count to 0 */
  size_t odd_count;
  size_t odd_capacity;
};

/* Records are split into at least `fields_wanted` fields, and as many as the keys need. */
void encoder_init(struct encoder *encoder, const struct ordering *ordering, const struct dialect *dialect,
                  size_t fields_wanted);
void encoder_release(struct encoder *encoder);

/* Frees the working memory, which a long record has grown. The fields stay. */
void encoder_trim(struct encoder *encoder);

void encoder_note_odd_cell(struct encoder *encoder, struct odd_cell cell);

/* Makes a record, which has padding, the one at hand. */
static inline void encoder_split(struct encoder *encoder, struct span record) {
  fields_split(&encoder->fields, record);
  if (UNLIKELY(encoder->fields.fault != NULL))
    encoder_note_odd_cell(encoder, (struct odd_cell){.result = CELL_IN_INVALID_RECORD});
}

/* Appends one key of the record at hand. Here and below, a long key becomes a stub (see long_key.h). */
void encoder_add_key(struct encoder *encoder, size_t number, struct encoded out);

struct key_cell {
  struct span text;     /* has padding */
  size_t field;         /* for messages */
  enum value_kind kind; /* VALUE_NONE if the format does not say */
};

/* Appends any key, which need not be one of the ordering's, for the value of a cell. */
void encoder_add_cell(struct encoder *encoder, const struct key *key, const struct key_cell *cell, struct encoded out);

/* Appends the whole record as the last resort. */
void encoder_add_line(struct encoder *encoder, struct span record, struct encoded out);

/* The first half of that in a locale: the record's collation weights, if they are of use. The record itself must then
 * become the last of the ties. */
void encoder_add_line_weights(struct encoder *encoder, struct span record, struct encoded out);

#endif
