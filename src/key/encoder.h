/* Turns records into keys: byte strings whose order is the wanted order. Direction, type, case and field ends are
 * settled here, once a record. In a locale that collates, a key may come with ties (see ties.h). */
#ifndef OVCSORT_KEY_ENCODER_H
#define OVCSORT_KEY_ENCODER_H

#include "key/cell_number.h"
#include "key/encoding.h"
#include "key/key_locale.h"
#include "key/number.h"
#include "key/random_order.h"
#include "key/ties.h"

/* An order of records. */
struct ordering {
  struct key *keys;
  size_t key_count;
  bool compares_lines; /* where the keys are equal, the whole records decide */
  bool reverses_lines;
  bool ties_are_rare;      /* so that a record needs no collation weights of its own: a matter of speed alone */
  const char *date_format; /* for strptime, or NULL */
  struct random_salt salt;
  const struct key_locale *locale;
  struct collation_ranks *ranks; /* optional, if ordering_has_collated_keys */
};

bool ordering_has_collated_keys(const struct ordering *ordering);

/* Whether keys come with ties. */
static inline bool ordering_collates(const struct ordering *ordering) {
  return ordering_has_collated_keys(ordering) || (ordering->compares_lines && ordering->locale->collation);
}

/* The flags of all the keys together. */
unsigned ordering_flags(const struct ordering *ordering);
static inline bool ordering_has_flag(const struct ordering *ordering, unsigned flags) {
  return ordering_flags(ordering) & flags;
}

/* What a cell's key starts with, whatever its direction. Numbers and dates need no mark: theirs start lower. */
enum cell_tag { CELL_TAG_TEXT = NUMBER_LAST_BYTE, CELL_TAG_OTHER, CELL_TAG_EMPTY, CELL_TAG_NO_MORE_CELLS };

/* Where an encoder puts its output. It only appends. */
struct encoded {
  struct buffer *bytes;
  struct buffer *ties; /* without the final mark; empty at the start of a record */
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

static ALWAYS_INLINE void encoded_end_bytes(struct encoded out, struct buffer *bytes, size_t start, bool reversed) {
  if (reversed) encoding_invert(bytes->bytes + start, bytes->bytes + bytes->size);
  if (UNLIKELY(bytes == out.ties)) ties_end_segment(bytes, start);
}

/* One thread's working memory. */
struct encoder {
  const struct ordering *ordering;
  struct fields fields; /* of the record at hand */

  struct collator collator;
  struct buffer filtered;
  struct buffer scratch[2];
  /* The worst that a cell was, of those not empty, since the caller last set this to CELL_VALUE. */
  enum cell_result trouble;
  const struct key *troubled_key;
  size_t troubled_field;
  size_t troubled_cells;
};

/* Records are split into at least `fields_wanted` fields, and as many as the keys need. */
void encoder_init(struct encoder *encoder, const struct ordering *ordering, const struct dialect *dialect,
                  size_t fields_wanted);
void encoder_release(struct encoder *encoder);

/* Makes a record, which has padding, the one at hand. */
static inline void encoder_split(struct encoder *encoder, struct span record) {
  fields_split(&encoder->fields, record);
}

/* Appends one of its keys. */
void encoder_add_key(struct encoder *encoder, size_t number, struct encoded out);

/* Appends the whole record as a last key. */
void encoder_add_line(struct encoder *encoder, struct span record, struct encoded out);

/* The key's text without the bytes that it ignores, and folded. Valid until the next call. */
struct span encoder_filter(struct encoder *encoder, const struct key *key, struct span text);

/* The key for -g, -h, -M or -V, whichever of them is in `flags`. */
uint8_t *encode_rare_type(uint8_t *out, struct span text, unsigned flags, const struct key_locale *locale,
                          struct buffer *scratch);

#endif
