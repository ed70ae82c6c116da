/* The stable radix sort of word rows: rows that are one 64-bit word, whose lowest bits may be no part of the key. */
#ifndef OVCSORT_SORT_WORD_SORT_H
#define OVCSORT_SORT_WORD_SORT_H

#include <stddef.h>
#include <stdint.h>

#define WORD_SORT_MOST_WORDS UINT32_MAX

struct word_array {
  uint64_t *words;
  uint64_t *scratch; /* room for as many */
  size_t count;
};

static inline struct word_array word_array_part(struct word_array array, size_t first, size_t end) {
  return (struct word_array){array.words + first, array.scratch + first, end - first};
}

/* Sorts by all but the lowest `ignored_bits`. */
void word_sort(struct word_array array, unsigned ignored_bits);

#endif
