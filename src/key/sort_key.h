/* One record's keys, kept for comparing it with another outside the engine. */
#ifndef OVCSORT_KEY_SORT_KEY_H
#define OVCSORT_KEY_SORT_KEY_H

#include "key/encoder.h"

/* In place of a number of keys: all of them, and the last resort. */
#define WHOLE_ORDER SIZE_MAX

/* All zero is an empty one. */
struct sort_key {
  struct buffer bytes;
  struct buffer ties; /* with an end tag after them that is not counted */
};

static inline struct encoded sort_key_output(struct sort_key *key) { return (struct encoded){&key->bytes, &key->ties}; }

/* Call when all is appended. */
static inline void sort_key_finish(struct sort_key *key) {
  *buffer_reserve(&key->ties, 1) = TIE_END;
  (void)buffer_reserve(&key->bytes, 0);
}

/* Encodes the first `key_count` keys of a record. */
static inline void sort_key_encode(struct sort_key *key, struct encoder *encoder, struct span record,
                                   size_t key_count) {
  const size_t count = size_min(key_count, encoder->ordering->key_count);
  key->bytes.size = key->ties.size = 0;
  if (count > 0) encoder_split(encoder, record);
  for (size_t i = 0; i < count; i++) encoder_add_key(encoder, i, sort_key_output(key));
  if (key_count == WHOLE_ORDER && encoder->ordering->compares_lines)
    encoder_add_line(encoder, record, sort_key_output(key));
  sort_key_finish(key);
}

/* Orders two keys whose first `shared` bytes, and no more, are the same. */
static inline int sort_key_order_at(const struct sort_key *a, const struct sort_key *b, size_t shared) {
  const int order = bytes_order_at(buffer_span(&a->bytes), buffer_span(&b->bytes), shared);
  return order || a->ties.size == 0 ? order : ties_compare(NULL, buffer_span(&a->ties), buffer_span(&b->ties));
}

/* How many bytes two keys share, given that they share `known`. */
static inline size_t sort_key_shared(const struct sort_key *a, const struct sort_key *b, size_t known) {
  return bytes_mismatch(a->bytes.bytes, b->bytes.bytes, known, size_min(a->bytes.size, b->bytes.size));
}

static inline int sort_key_compare(const struct sort_key *a, const struct sort_key *b) {
  return sort_key_order_at(a, b, sort_key_shared(a, b, 0));
}

static inline void sort_key_assign(struct sort_key *to, const struct sort_key *from) {
  buffer_assign(&to->bytes, buffer_span(&from->bytes));
  buffer_assign(&to->ties, buffer_span(&from->ties));
  sort_key_finish(to);
}

static inline void sort_key_swap(struct sort_key *a, struct sort_key *b) {
  buffer_swap(&a->bytes, &b->bytes);
  buffer_swap(&a->ties, &b->ties);
}

static inline void sort_key_release(struct sort_key *key) {
  buffer_release(&key->bytes);
  buffer_release(&key->ties);
}

#endif
