/* A most-significant-digit sort of 16-byte entries, so that the rows themselves are touched only to fetch more key.
 *
 * A large bucket is split by one counting pass over the first bits in which its words differ; a small one is ranked
 * without branches. Entries whose words tie go on with new words, after skipping whatever they all share. A batch that
 * is in order already takes one pass instead. */
#include "sort/batch_sort.h"

#include "sort/batch_ties.h"
#include "sort/batch_words.h"

#include <limits.h>

enum {
  /* More bits split skewed data in fewer passes; fewer keep the counters and the scatter's targets in cache. Text
   * leaves most buckets empty. */
  BINARY_DIGIT_BITS = 11,
  TEXT_DIGIT_BITS = 12,
  MOST_BUCKETS = 1 << TEXT_DIGIT_BITS,
  COUNTERS_AT_ONCE = 16,
};

size_t batch_sorter_memory_size(size_t capacity) {
  /* Buckets on the stack are disjoint and have two entries or more; ranking may write one more past them. */
  const size_t most_buckets = capacity / 2 + 2;
  return 2 * capacity * sizeof(struct batch_entry) + most_buckets * sizeof(struct batch_bucket);
}

struct batch_sorter batch_sorter_make(const struct row_order *order, size_t capacity, void *memory) {
  return (struct batch_sorter){
      .batch = {.entries = memory, .capacity = capacity}, .order = order, .vector = vector_select()};
}

static void push_bucket(struct batch_sorter *sorter, size_t first, size_t count, size_t depth, bool loaded) {
  sorter->buckets[sorter->bucket_count++] =
      (struct batch_bucket){(uint32_t)first, (uint32_t)count, (uint32_t)depth, loaded};
}

static ALWAYS_INLINE void settle_equal_keys(struct batch_sorter *sorter, struct batch_entry *entries, size_t count) {
  if (sorter->order->kind == ROW_WHOLE)
    batch_entry_combine(entries, count);
  else
    batch_resolve_ties(&sorter->batch, sorter->order, entries, count);
}

/* The entries have equal words at `depth`. */
static ALWAYS_INLINE void descend(struct batch_sorter *sorter, size_t first, size_t count, size_t depth) {
  struct batch_entry *const entries = sorter->batch.entries + first;
  if (!batch_word_ends_key(entries->word))
    push_bucket(sorter, first, count, depth + BATCH_WORD_BYTES, false);
  else
    settle_equal_keys(sorter, entries, count);
}

/* Puts the `count` entries at `from`, which are not in the batch's own array, in order at position `first`. */
static void rank_into(struct batch_sorter *sorter, const struct batch_entry *from, size_t first, size_t count,
                      size_t depth) {
  uint64_t words[VECTOR_RANK_MAX];
  uint8_t ranks[VECTOR_RANK_MAX];
  uint8_t filled[VECTOR_RANK_MAX] = {0}; /* by rank: equal words have the same one, and queue up behind it */
  if (count == 0) return;
  for (size_t i = 0; i < count; i++) words[i] = from[i].word;
  sorter->vector->rank(words, count, ranks);
  struct batch_entry *const to = sorter->batch.entries + first;
  uint64_t tied = 0;
  for (size_t i = 0; i < count; i++) {
    const size_t rank = ranks[i];
    const size_t ahead = filled[rank]++;
    to[rank + ahead] = from[i];
    tied |= (uint64_t)(ahead != 0) << rank;
  }
  for (; tied; tied &= tied - 1) {
    const size_t rank = (size_t)__builtin_ctzll(tied);
    descend(sorter, first + rank, filled[rank], depth);
  }
}

/* Two fields of a word, joined: the first bits that vary, and those that follow the next gap. Text has such a gap at
 * the top of every byte. */
struct digit {
  size_t values;
  size_t high_shift;
  size_t low_shift;
  uint64_t high_mask;
  uint64_t low_mask;
};

static struct digit choose_digit(uint64_t varying, size_t count) {
  const size_t top = word_bit_length(varying);
  const size_t high_bits = 64 - word_bit_length(~(varying << (64 - top)) | 1);
  const size_t bits =
      size_min(size_min(word_bit_length(count), top), high_bits < CHAR_BIT ? TEXT_DIGIT_BITS : BINARY_DIGIT_BITS);
  const size_t low_bits = size_excess(bits, high_bits);
  const uint64_t low_mask = (UINT64_C(1) << low_bits) - 1;
  const uint64_t after_gap = varying & ((UINT64_C(1) << (top - high_bits)) - 1);
  return (struct digit){.values = size_max((size_t)1 << bits, COUNTERS_AT_ONCE),
                        .high_shift = top - bits,
                        .low_shift = size_excess(word_bit_length(after_gap | 1), low_bits),
                        .high_mask = ((UINT64_C(1) << bits) - 1) & ~low_mask,
                        .low_mask = low_mask};
}

static ALWAYS_INLINE size_t digit_of(const struct digit *digit, uint64_t word) {
  return (size_t)((word >> digit->high_shift & digit->high_mask) | (word >> digit->low_shift & digit->low_mask));
}

/* One counting pass. `varying` has the bits in which the words differ. Its tables stay off a small sort's stack. */
NEVER_INLINE static void split_bucket(struct batch_sorter *sorter, const struct batch_bucket *bucket,
                                      uint64_t varying) {
  struct batch_entry *const entries = sorter->batch.entries + bucket->first;
  struct batch_entry *const scratch = sorter->scratch;
  const size_t count = bucket->count;
  const struct digit digit = choose_digit(varying, count);

  uint32_t ends[MOST_BUCKETS];
  memset(ends, 0, digit.values * sizeof *ends);
  for (size_t i = 0; i < count; i++) ends[digit_of(&digit, entries[i].word)]++;

  /* In text most buckets are empty, and the next loop is too slow to visit them. */
  uint16_t used[MOST_BUCKETS + 1];
  size_t used_count = 0;
  for (size_t first = 0; first < digit.values; first += COUNTERS_AT_ONCE) {
    uint32_t any = 0;
    for (size_t i = 0; i < COUNTERS_AT_ONCE; i++) any |= ends[first + i];
    if (!any) continue;
#pragma GCC unroll 16
    for (size_t i = 0; i < COUNTERS_AT_ONCE; i++) {
      used[used_count] = (uint16_t)(first + i);
      used_count += ends[first + i] != 0;
    }
  }

  /* Neighbouring small buckets are ranked together, which spares a call and its mispredictions for each. */
  const size_t rank_limit = sorter->vector->rank_limit;
  const size_t joint_limit = size_min(rank_limit, 32);
  uint32_t cuts[MOST_BUCKETS + 2];
  size_t cut_count = 0;
  uint32_t last_cut = 0;
  uint32_t start = 0;
  for (size_t i = 0; i < used_count; i++) {
    const uint32_t end = start + ends[used[i]];
    const bool cut = (end - last_cut > joint_limit) & (i > 0);
    ends[used[i]] = start;
    cuts[cut_count] = start;
    cut_count += cut;
    last_cut = cut ? start : last_cut;
    start = end;
  }
  cuts[cut_count] = start;
  cut_count += start != last_cut;
  for (size_t i = 0; i < count; i++) scratch[ends[digit_of(&digit, entries[i].word)]++] = entries[i];

  for (size_t cut = 0, from = 0; cut < cut_count; from = cuts[cut++]) {
    const size_t size = cuts[cut] - from;
    if (size <= rank_limit) {
      rank_into(sorter, scratch + from, bucket->first + from, size, bucket->depth);
    } else {
      memcpy(entries + from, scratch + from, size * sizeof *entries);
      push_bucket(sorter, bucket->first + from, size, bucket->depth, true);
    }
  }
}

static void sort_small_bucket(struct batch_sorter *sorter, struct batch_bucket bucket) {
  const uint8_t *const base = sorter->batch.base;
  const struct batch_entry *const entries = sorter->batch.entries + bucket.first;
  const size_t count = bucket.count;
  const struct batch_survey survey = batch_survey(base, entries, count, bucket.depth);
  const size_t depth = batch_shared_prefix(base, entries, count, bucket.depth, &survey);
  struct batch_entry loaded[VECTOR_RANK_MAX];
  for (size_t i = 0; i < count; i++)
    loaded[i] = (struct batch_entry){batch_word_at(base, &entries[i], depth), entries[i].offset, entries[i].sort_size};
  rank_into(sorter, loaded, bucket.first, count, depth);
}

static void sort_large_bucket(struct batch_sorter *sorter, struct batch_bucket bucket) {
  struct batch_entry *const entries = sorter->batch.entries + bucket.first;
  struct batch_words words = {.depth = bucket.depth};
  if (bucket.loaded)
    for (size_t i = 0; i < bucket.count; i++) words.varying |= entries[i].word ^ entries[0].word;
  else
    words = batch_words_load(sorter->batch.base, entries, bucket.count, bucket.depth);
  bucket.depth = (uint32_t)words.depth;
  if (words.varying)
    split_bucket(sorter, &bucket, words.varying);
  else
    descend(sorter, bucket.first, bucket.count, bucket.depth);
}

/* Returns false at the first key that is less than the one before, which in most input comes at once. Otherwise each
 * entry's word says whether its key equals the one before. */
static bool is_in_order(const struct batch *batch) {
  struct span before = {batch->base + batch->entries->offset, batch->entries->sort_size};
  batch->entries->word = false;
  for (struct batch_entry *entry = batch->entries + 1; entry < batch->entries + batch->count; entry++) {
    const struct span key = {batch->base + entry->offset, entry->sort_size};
    const int order = bytes_compare_neighbours(before, key);
    if (order > 0) return false;
    entry->word = order == 0;
    before = key;
  }
  return true;
}

static void settle_ordered_batch(struct batch_sorter *sorter) {
  struct batch_entry *const entries = sorter->batch.entries;
  for (size_t first = 0, end = 1; first < sorter->batch.count; first = end++) {
    while (end < sorter->batch.count && entries[end].word) end++;
    if (end - first > 1) settle_equal_keys(sorter, entries + first, end - first);
  }
}

void batch_sort(struct batch_sorter *sorter) {
  if (sorter->batch.count == 0) return;
  if (is_in_order(&sorter->batch)) {
    settle_ordered_batch(sorter);
    return;
  }
  /* Right after the entries, so that a batch of few rows touches few pages. */
  sorter->scratch = sorter->batch.entries + sorter->batch.count;
  sorter->buckets = (void *)(sorter->scratch + sorter->batch.count);
  push_bucket(sorter, 0, sorter->batch.count, 0, false);
  while (sorter->bucket_count > 0) {
    const struct batch_bucket bucket = sorter->buckets[--sorter->bucket_count];
    if (bucket.count <= sorter->vector->rank_limit)
      sort_small_bucket(sorter, bucket);
    else
      sort_large_bucket(sorter, bucket);
  }
}
