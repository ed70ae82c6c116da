/* Sorts word rows that are all in memory, on all threads, without runs or a merge.
 *
 * An offset-value code stands in for a row until two codes tie. A word row is all code, so nothing is left for a tree
 * of losers to save, and its comparisons cost more than moving the word does. This is a sample sort instead (Sanders
 * and Winkel, "Super scalar sample sort", 2004): splitters from a sample cut the keys into ranges that fit the cache.
 * Each slab of words is first put in the order of those ranges. Then a thread gathers a range from all slabs, sorts it
 * (word_sort.h) and hands it on. Equal keys are in one range, and keep their order. */
#ifndef OVCSORT_SORT_WORD_RANGES_H
#define OVCSORT_SORT_WORD_RANGES_H

#include "sort/sorter.h"
#include "sort/word_sort.h"

/* Besides the words, sorting them takes at most this many times their memory, and buffers for the output. */
enum { WORD_RANGES_SCRATCH = 2 };

/* Words that came together. They are few enough for the cache. */
struct word_slab {
  uint64_t *words;
  size_t count;    /* not 0 */
  size_t weight;   /* the bytes of output that they stand for */
  uint64_t source; /* the front end's business */
};

struct word_consumer {
  /* Called for each key range, on several threads at once. It may change the words. */
  void (*consume)(void *context, struct word_array range, struct lane *output);
  void *context;
  struct sink sink;
};

/* The slabs, of which there is at least one, are in the order of the input. It takes a quarter of the job's memory for
 * the output. */
void word_ranges_sort(const struct sort_job *job, const struct word_slab *slabs, size_t slab_count,
                      unsigned ignored_bits, const struct word_consumer *consumer);

#endif
