/* The sort of word rows, on keys that are even, clustered or few. */
#include "../core/check.h"
#include "sort/word_sort.h"

#include <stdlib.h>

enum { PLACE_BITS = 13, MOST_WORDS = 1 << PLACE_BITS };

static int compare_words(const void *a, const void *b) {
  return (*(const uint64_t *)a > *(const uint64_t *)b) - (*(const uint64_t *)a < *(const uint64_t *)b);
}

/* The ignored bits fall as the words come, so only a stable sort that does ignore them leaves them so. */
void test_words_are_sorted_stably(void) {
  static uint64_t words[MOST_WORDS];
  static uint64_t scratch[MOST_WORDS];
  static uint64_t expected[MOST_WORDS];
  for (size_t round = 0; round < 300; round++) {
    const size_t count = check_below(MOST_WORDS >> check_below(10));
    const uint64_t base = check_random();
    const uint64_t varying = (check_random() | check_below(2) * UINT64_MAX) >> check_below(64);
    const size_t skew = 1 + check_below(2) * 63;
    for (size_t i = 0; i < count; i++) {
      expected[i] = (base + ((check_random() & varying) >> check_below(skew))) << PLACE_BITS | i;
      words[i] = expected[i] ^ (MOST_WORDS - 1);
    }
    qsort(expected, count, sizeof *expected, compare_words);
    word_sort((struct word_array){words, scratch, count}, PLACE_BITS);
    for (size_t i = 0; i < count; i++) CHECK(words[i] == (expected[i] ^ (MOST_WORDS - 1)));
  }
}
