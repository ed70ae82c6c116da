/* The words by which the batch sort orders a bucket of entries whose keys share their first `depth` bytes.
 *
 * A plain word holds the next 7 bytes and how many of them are real. Where a large bucket has bytes that never vary,
 * like the colons of a time, its words are packed instead: each numbers the next 7 bytes that do vary, in a system
 * with as many digits for a byte as its range needs. Then one counting pass does the work of two or three. */
#ifndef OVCSORT_SORT_BATCH_WORDS_H
#define OVCSORT_SORT_BATCH_WORDS_H

#include "sort/batch.h"

enum { BATCH_WORD_BYTES = 7 };

/* The bits that a word may have if this many of its bytes are real. */
#define BATCH_WORD_MASK(real) (~(UINT64_MAX >> 8 * (real)) | (real))

static ALWAYS_INLINE uint64_t batch_word_at(const uint8_t *base, const struct batch_entry *entry, size_t depth) {
  static const uint64_t masks[BATCH_WORD_BYTES + 1] = {BATCH_WORD_MASK(0), BATCH_WORD_MASK(1), BATCH_WORD_MASK(2),
                                                       BATCH_WORD_MASK(3), BATCH_WORD_MASK(4), BATCH_WORD_MASK(5),
                                                       BATCH_WORD_MASK(6), BATCH_WORD_MASK(7)};
  return (bytes_load_big(base + entry->offset + depth) | 0xff) &
         masks[size_min(entry->sort_size - depth, BATCH_WORD_BYTES)];
}

static inline bool batch_word_ends_key(uint64_t word) { return (word & 0xff) < BATCH_WORD_BYTES; }

/* What a bucket's keys hold in the BYTES_WINDOW bytes from some depth on. */
struct batch_survey {
  bytes_vector least[2];
  bytes_vector most[2];
  uint64_t constant; /* bit i: the two agree in byte i */
  size_t least_size;
};

/* It has no branch and no dependence between entries, so that their cache misses overlap. */
static ALWAYS_INLINE struct batch_survey batch_survey(const uint8_t *base, const struct batch_entry *entries,
                                                      size_t count, size_t depth) {
  const uint8_t *const first = base + entries[0].offset + depth;
  const bytes_vector low = bytes_load_vector(first);
  const bytes_vector high = bytes_load_vector(first + sizeof low);
  struct batch_survey survey = {.least = {low, high}, .most = {low, high}, .least_size = entries[0].sort_size};
  for (size_t i = 1; i < count; i++) {
#pragma GCC unroll 2
    for (size_t half = 0; half < 2; half++) {
      const bytes_vector bytes = bytes_load_vector(base + depth + entries[i].offset + half * sizeof bytes);
      survey.least[half] = bytes_least(survey.least[half], bytes);
      survey.most[half] = bytes_most(survey.most[half], bytes);
    }
    survey.least_size = size_min(survey.least_size, entries[i].sort_size);
  }
  survey.constant =
      bytes_mask((bytes_vector)(survey.least[0] == survey.most[0]), (bytes_vector)(survey.least[1] == survey.most[1]));
  return survey;
}

/* How many bytes all the keys share, given their survey at `depth`. */
static ALWAYS_INLINE size_t batch_shared_prefix(const uint8_t *base, const struct batch_entry *entries, size_t count,
                                                size_t depth, const struct batch_survey *survey) {
  const size_t equal = (size_t)__builtin_ctzll(~survey->constant);
  size_t shared = survey->least_size;
  if (LIKELY(equal < BYTES_WINDOW)) return size_min(shared, depth + equal);
  for (size_t i = count - 1; i > 0 && shared > depth + BYTES_WINDOW; i--)
    shared = bytes_mismatch(base + entries[0].offset, base + entries[i].offset, depth + BYTES_WINDOW, shared);
  return shared;
}

struct batch_words {
  size_t depth;     /* keys with equal words are equal for BATCH_WORD_BYTES past this, or until they end */
  uint64_t varying; /* includes the bits in which the words differ; 0 if all are equal */
};

/* Gives words to a bucket of more than a few entries. */
struct batch_words batch_words_load(const uint8_t *base, struct batch_entry *entries, size_t count, size_t depth);

#endif
