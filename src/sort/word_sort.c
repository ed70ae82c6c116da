/* Two counting passes, least significant digit first, order the words by the first bits of their distance from the
 * least. Those are several more bits than the count has, so evenly spread words are then all but sorted, however wide
 * they are. Where words that agree in those bits are out of order, they are sorted again in the same way. */
#include "sort/word_sort.h"

#include "base/bytes.h"

enum {
  MOST_DIGIT_BITS = 11, /* more would take the counters and the scatter's targets out of the cache */
  SPARE_BITS = 6,       /* beyond those of the count: each halves the words that need a second look */
  MOST_INSERTED = 24
};

static void insertion_sort(uint64_t *words, size_t count, uint64_t ignored) {
  for (size_t i = 1; i < count; i++) {
    const uint64_t word = words[i];
    size_t place = i;
    for (; place > 0 && words[place - 1] > (word | ignored); place--) words[place] = words[place - 1];
    words[place] = word;
  }
}

/* The bits that the passes look at: two digits, from bit `shift` up, of the distance from `base`. */
struct window {
  uint64_t base;
  size_t shift;
  size_t digit_bits;
};

static ALWAYS_INLINE size_t bits_of(struct window window, uint64_t word) {
  return (size_t)((word - window.base) >> window.shift);
}

/* For words that are not all equal. */
static struct window choose_window(struct word_array array, unsigned ignored_bits) {
  uint64_t least = UINT64_MAX;
  uint64_t most = 0;
  for (size_t i = 0; i < array.count; i++) {
    least = array.words[i] < least ? array.words[i] : least;
    most = array.words[i] > most ? array.words[i] : most;
  }
  const uint64_t base = least >> ignored_bits << ignored_bits;
  const size_t bits = word_bit_length(most - base) - ignored_bits;
  const size_t digit_bits =
      size_min((size_min(bits, word_bit_length(array.count) + SPARE_BITS) + 1) / 2, MOST_DIGIT_BITS);
  return (struct window){base, ignored_bits + size_excess(bits, 2 * digit_bits), digit_bits};
}

static void sum_up(uint32_t *counts, size_t values) {
  uint32_t start = 0;
  for (size_t value = 0; value < values; value++) {
    const uint32_t count = counts[value];
    counts[value] = start;
    start += count;
  }
}

/* Its tables stay off the stack of the recursion. */
static NEVER_INLINE void sort_by_window(struct word_array array, struct window window) {
  const size_t values = (size_t)1 << window.digit_bits;
  uint32_t low[1 << MOST_DIGIT_BITS];
  uint32_t high[1 << MOST_DIGIT_BITS];
  memset(low, 0, values * sizeof *low);
  memset(high, 0, values * sizeof *high);
  for (size_t i = 0; i < array.count; i++) {
    const size_t bits = bits_of(window, array.words[i]);
    low[bits & (values - 1)]++;
    high[bits >> window.digit_bits]++;
  }
  sum_up(low, values);
  sum_up(high, values);
  for (size_t i = 0; i < array.count; i++)
    array.scratch[low[bits_of(window, array.words[i]) & (values - 1)]++] = array.words[i];
  window.shift += window.digit_bits;
  for (size_t i = 0; i < array.count; i++) array.words[high[bits_of(window, array.scratch[i])]++] = array.scratch[i];
}

/* The first word from `from` on that is less than the one before, or the count. */
static size_t find_descent(struct word_array array, size_t from, uint64_t ignored) {
  while (from < array.count && array.words[from - 1] <= (array.words[from] | ignored)) from++;
  return from;
}

/* NOLINTNEXTLINE(misc-no-recursion): each level takes a dozen bits or more of the 64. */
void word_sort(struct word_array array, unsigned ignored_bits) {
  const uint64_t ignored = (UINT64_C(1) << ignored_bits) - 1;
  if (array.count <= MOST_INSERTED) {
    insertion_sort(array.words, array.count, ignored);
    return;
  }
  if (find_descent(array, 1, ignored) == array.count) return;
  const struct window window = choose_window(array, ignored_bits);
  sort_by_window(array, window);
  if (window.shift == ignored_bits) return;
  for (size_t end = find_descent(array, 1, ignored); end < array.count; end = find_descent(array, end, ignored)) {
    const size_t bits = bits_of(window, array.words[end]);
    size_t first = end;
    while (first > 0 && bits_of(window, array.words[first - 1]) == bits) first--;
    while (end < array.count && bits_of(window, array.words[end]) == bits) end++;
    word_sort(word_array_part(array, first, end), ignored_bits);
  }
}
