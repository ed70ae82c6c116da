#include "sort/batch_words.h"

/* A packed word is `start` plus each of these bytes times its weight, modulo 2^64. */
struct packing {
  size_t places[BATCH_WORD_BYTES]; /* from the survey's depth */
  uint64_t weights[BATCH_WORD_BYTES];
  uint64_t start;
  uint64_t greatest; /* no word is greater */
};

/* Returns false if no byte would be left out, or a key ends too soon. */
static bool choose_places(struct packing *packing, const struct batch_survey *survey, size_t depth) {
  uint64_t varying = ~survey->constant;
  for (size_t i = 0; i < BATCH_WORD_BYTES; i++, varying &= varying - 1)
    packing->places[i] = (size_t)__builtin_ctzll(varying);
  const size_t end = packing->places[BATCH_WORD_BYTES - 1] + 1;
  return end - packing->places[0] > BATCH_WORD_BYTES && depth + end <= survey->least_size;
}

/* Past the survey's window, a byte may have any value. */
static void choose_weights(struct packing *packing, const struct batch_survey *survey) {
  const uint8_t *const least = (const uint8_t *)survey->least;
  const uint8_t *const most = (const uint8_t *)survey->most;
  uint64_t weight = 1 << 8;
  packing->start = BATCH_WORD_BYTES;
  for (size_t i = BATCH_WORD_BYTES; i-- > 0;) {
    const size_t place = packing->places[i];
    const uint64_t low = place < BYTES_WINDOW ? least[place] : 0;
    const uint64_t high = place < BYTES_WINDOW ? most[place] : UINT8_MAX;
    packing->weights[i] = weight;
    packing->start -= low * weight;
    weight *= high - low + 1;
  }
  packing->greatest = weight - 1;
}

static struct batch_words load_packed(const uint8_t *base, struct batch_entry *entries, size_t count, size_t depth,
                                      struct packing packing) {
  for (size_t i = 0; i < count; i++) {
    const uint8_t *const key = base + depth + entries[i].offset;
    uint64_t word = packing.start;
#pragma GCC unroll 7
    for (size_t byte = 0; byte < BATCH_WORD_BYTES; byte++) word += key[packing.places[byte]] * packing.weights[byte];
    entries[i].word = word;
  }
  return (struct batch_words){depth + packing.places[BATCH_WORD_BYTES - 1] + 1 - BATCH_WORD_BYTES,
                              UINT64_MAX >> __builtin_clzll(packing.greatest)};
}

static struct batch_words load_plain(const uint8_t *base, struct batch_entry *entries, size_t count, size_t depth) {
  const uint64_t first = batch_word_at(base, entries, depth);
  uint64_t varying = 0;
  for (size_t i = 0; i < count; i++) varying |= (entries[i].word = batch_word_at(base, &entries[i], depth)) ^ first;
  return (struct batch_words){depth, varying};
}

struct batch_words batch_words_load(const uint8_t *base, struct batch_entry *entries, size_t count, size_t depth) {
  const struct batch_survey survey = batch_survey(base, entries, count, depth);
  struct packing packing;
  if (!choose_places(&packing, &survey, depth))
    return load_plain(base, entries, count, batch_shared_prefix(base, entries, count, depth, &survey));
  choose_weights(&packing, &survey);
  return load_packed(base, entries, count, depth, packing);
}
