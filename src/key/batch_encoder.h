/* The fast way to normalized keys, for keys that are whole fields and hold: a value whose type encodes vectors, plain
 * bytes, a short text that has been collated before, or a value whose type cannot fail.
 *
 * It takes a vector of records in two passes. Where a key goes depends on the size of the one before, so in a single
 * pass each number would have to be read before the next could be begun. The first pass finds the fields and reads all
 * numbers into fixed places, many at a time; the second only copies. A record that does not suit is left to the
 * encoder. */
#ifndef OVCSORT_KEY_BATCH_ENCODER_H
#define OVCSORT_KEY_BATCH_ENCODER_H

#include "key/encoder.h"

enum { RECORD_VECTOR_LENGTH = FIELD_COLUMN_LENGTH, REMEMBERED_TEXT = 15, REMEMBERED_KEY = 47, REMEMBERED_BITS = 10 };

enum step_kind {
  STEP_WORD,       /* the type's encode_vector has made the key */
  STEP_BYTES,      /* text without collation rules */
  STEP_CELL_BYTES, /* the same in a cell */
  STEP_COLLATED,   /* text whose key is remembered */
  STEP_ENCODE      /* the type's `encode` is called */
};

/* A complete key, and the text that it is for. */
struct remembered_key {
  uint64_t text[2]; /* padded with zeros, and with its size plus one in the last byte */
  uint8_t key[REMEMBERED_KEY];
  uint8_t size;
};

/* What is done for one key. */
struct step {
  enum step_kind kind;
  uint32_t before; /* the key's text lies between these two of a record's bounds */
  uint32_t last;
  uint32_t skipped; /* 1 for the separator, if one precedes the key */
  uint64_t inversion;
  struct remembered_key *remembered; /* for STEP_COLLATED */
  const struct key *key;
  struct key_context *context;
};

struct batch_encoder {
  struct dialect dialect;
  size_t long_limit;
  struct step *steps;
  size_t count;  /* of steps; 0 if some key can have none */
  size_t wanted; /* fields */
  bool has_no_keys;
  bool has_words;
  size_t text_steps;
  size_t fixed_bytes; /* the steps write at most this, and the record's size for each text step */

  /* By record of the vector: */
  field_column
      *bounds;       /* zero, where each wanted field ends, the record's size, and with paths where each field starts */
  uint64_t *words;   /* a vector for each step: the key in the top bytes, and its size in the lowest */
  uint32_t unsuited; /* a bit each */
};

/* It works for the same ordering as the encoder, and shares its working memory. */
void batch_encoder_init(struct batch_encoder *batch, struct encoder *encoder);
void batch_encoder_release(struct batch_encoder *batch);

/* The first pass has two halves. This one fills the bounds, and returns a bit for each record for which it cannot. The
 * records have padding. */
uint32_t batch_encoder_split(struct batch_encoder *batch, const struct span *records, size_t count);

/* This one takes those bits. All from `floor` up to the records is readable, and they are in order of their addresses.
 */
void batch_encoder_read(struct batch_encoder *batch, const struct span *records, size_t count, const uint8_t *floor,
                        uint32_t unsplit);

static inline void batch_encoder_prepare(struct batch_encoder *batch, const struct span *records, size_t count,
                                         const uint8_t *floor) {
  batch_encoder_read(batch, records, count, floor, batch->count > 0 ? batch_encoder_split(batch, records, count) : 0);
}

/* After the first pass: a bit for records whose keys' first 7 bytes, as a word, are already known to exceed `cutoff`.
 */
uint32_t batch_encoder_above(const struct batch_encoder *batch, size_t count, uint64_t cutoff);

/* Appends the keys of a record with the encoder, and learns from them. */
void batch_encoder_fall_back(struct batch_encoder *batch, struct encoder *encoder, struct span record,
                             struct encoded out);

/* The same for one key of the record that the encoder has split. */
void batch_encoder_fall_back_key(struct batch_encoder *batch, struct encoder *encoder, size_t number,
                                 struct encoded out);

static ALWAYS_INLINE size_t batch_encoder_bound(const struct batch_encoder *batch, size_t record_size) {
  return batch->fixed_bytes + batch->text_steps * record_size;
}

static ALWAYS_INLINE struct span batch_encoder_text(const struct batch_encoder *batch, const struct step *step,
                                                    size_t index, const uint8_t *record) {
  const uint32_t stop = batch->bounds[step->last][index];
  const uint32_t start = batch->bounds[step->before][index] + step->skipped;
  return span_between(record + (start < stop ? start : stop), record + stop);
}

static ALWAYS_INLINE struct remembered_key *batch_encoder_slot(const struct step *step, struct span text,
                                                               uint64_t words[2]) {
  bytes_load_padded(text, words);
  words[1] |= (uint64_t)(text.size + 1) << 56;
  return &step->remembered[(words[0] + words[1] * 3) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - REMEMBERED_BITS)];
}

static ALWAYS_INLINE uint8_t *batch_encoder_write_text(const struct step *step, struct span text, uint8_t terminator,
                                                       uint8_t *at) {
  if (step->kind == STEP_COLLATED) {
    uint64_t words[2];
    if (text.size > REMEMBERED_TEXT) return NULL;
    const struct remembered_key *const known = batch_encoder_slot(step, text, words);
    if (known->text[0] != words[0] || known->text[1] != words[1]) return NULL;
    memcpy(at, known->key, REMEMBERED_KEY + 1);
    return at + known->size;
  }
  if (step->kind == STEP_CELL_BYTES) {
    *at++ = text.size > 0 ? CELL_TAG_TEXT : CELL_TAG_EMPTY;
    if (text.size == 0) return at;
  }
  uint8_t *end;
  if (step->kind == STEP_BYTES)
    end = encode_text_without(at, text, terminator);
  else if (step->kind == STEP_CELL_BYTES)
    end = encode_text(at, text);
  else
    end = step->key->type->encode(at, text, step->context);
  if (step->inversion) encoding_invert(at, end);
  return end;
}

/* The second pass, for the keys from `first` to before `last` of one record of the vector. Returns their end, or NULL
 * if the record does not suit. */
static ALWAYS_INLINE uint8_t *batch_encoder_write_keys(const struct batch_encoder *batch, size_t first, size_t last,
                                                       size_t index, const uint8_t *record, uint8_t *at) {
  if (UNLIKELY(batch->unsuited >> index & 1)) return NULL;
  const uint64_t *next_word = batch->words + first * RECORD_VECTOR_LENGTH + index;
  const struct step *const end = batch->steps + last;
  for (const struct step *step = batch->steps + first; step < end; step++, next_word += RECORD_VECTOR_LENGTH) {
    if (step->kind == STEP_WORD) {
      const uint64_t word = *next_word;
      bytes_store_big(at, word);
      at += word & 0xff;
    } else {
      at =
          batch_encoder_write_text(step, batch_encoder_text(batch, step, index, record), batch->dialect.terminator, at);
      if (!at) break;
    }
  }
  return at;
}

/* The same for all its keys. */
static ALWAYS_INLINE uint8_t *batch_encoder_write(const struct batch_encoder *batch, size_t index,
                                                  const uint8_t *record, uint8_t *at) {
  return batch_encoder_write_keys(batch, 0, batch->count, index, record, at);
}

#endif
