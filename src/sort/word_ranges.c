#include "sort/word_ranges.h"

#include <stdlib.h>

enum {
  /* A range and its scratch should fit the level 2 cache. But each doubling of the ranges is one more comparison for
   * every word, and a range should take some cache lines from each slab. */
  WORDS_IN_RANGE = 32 * 1024,
  LEAST_WORDS_FROM_SLAB = 32,
  MOST_LEVELS = 11,
  RANGES_PER_THREAD = 8, /* at least, so that the threads end together */
  SAMPLES_PER_RANGE = 16,
  SEARCHES_AT_ONCE = 8, /* so that their loads overlap */
  SLABS_FETCHED_AHEAD = 4
};

struct word_ranges {
  const struct sort_job *job;
  const struct word_slab *slabs;
  size_t slab_count;
  unsigned ignored_bits;
  const struct word_consumer *consumer;
  size_t levels;
  size_t range_count;  /* two to the levels */
  uint64_t *splitters; /* a search tree: the root is element 1, and the children of i are 2i and 2i + 1 */
  uint32_t *starts;    /* for each range and one more, where it starts in each slab */
  atomic_size_t next_slab;
  atomic_size_t next_range;
  struct ordered_writer *output;
};

static size_t choose_levels(size_t words, size_t slabs, size_t threads) {
  const size_t wanted = size_max(words / WORDS_IN_RANGE, RANGES_PER_THREAD * threads);
  const size_t most = words / slabs / LEAST_WORDS_FROM_SLAB;
  size_t levels = 0;
  while (levels < MOST_LEVELS && (size_t)1 << levels < wanted && (size_t)2 << levels <= most) levels++;
  return levels;
}

/* Takes a word from each of equal stretches of the input, at a place that no period in it is likely to match. */
static void take_sample(const struct word_slab *slab, size_t words, struct word_array sample) {
  size_t passed = 0;
  for (size_t i = 0; i < sample.count; i++) {
    const uint64_t scattered = (i * UINT64_C(0x9e3779b97f4a7c15) >> 32) % words;
    const size_t place = (size_t)((i * (uint64_t)words + scattered) / sample.count);
    for (; place >= passed + slab->count; slab++) passed += slab->count;
    sample.words[i] = slab->words[place - passed];
  }
}

static uint64_t *choose_splitters(const struct word_ranges *ranges, size_t words) {
  const size_t count = SAMPLES_PER_RANGE * ranges->range_count;
  uint64_t *const sample = memory_resize(NULL, 2 * count, sizeof *sample);
  take_sample(ranges->slabs, words, (struct word_array){sample, sample + count, count});
  word_sort((struct word_array){sample, sample + count, count}, 0);
  uint64_t *const splitters = memory_allocate_zeroed(ranges->range_count, sizeof *splitters);
  for (size_t width = 1; width < ranges->range_count; width *= 2)
    for (size_t i = 0; i < width; i++)
      splitters[width + i] = sample[(2 * i + 1) * count / (2 * width)] >> ranges->ignored_bits << ranges->ignored_bits;
  free(sample);
  return splitters;
}

static ALWAYS_INLINE void search(const struct word_ranges *ranges, const uint64_t *words, size_t count,
                                 uint16_t *numbers) {
  const uint64_t *const splitters = ranges->splitters;
  size_t nodes[SEARCHES_AT_ONCE] = {1, 1, 1, 1, 1, 1, 1, 1};
  for (size_t level = ranges->levels; level > 0; level--) {
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++) nodes[i] = 2 * nodes[i] + (words[i] >= splitters[nodes[i]]);
  }
#pragma GCC unroll 8
  for (size_t i = 0; i < count; i++) numbers[i] = (uint16_t)(nodes[i] - ranges->range_count);
}

/* Gives each word the number of its range. */
static void classify(const struct word_ranges *ranges, const struct word_slab *slab, uint16_t *numbers) {
  enum { FETCHED_AHEAD = 128 };
  size_t done = 0;
  for (; done + SEARCHES_AT_ONCE <= slab->count; done += SEARCHES_AT_ONCE) {
    __builtin_prefetch(slab->words + size_min(done + FETCHED_AHEAD, slab->count));
    search(ranges, slab->words + done, SEARCHES_AT_ONCE, numbers + done);
  }
  for (; done < slab->count; done++) search(ranges, slab->words + done, 1, numbers + done);
}

static uint32_t *starts_of(const struct word_ranges *ranges, size_t range) {
  return ranges->starts + range * ranges->slab_count;
}

/* Makes the array fit this many words. What it held is lost. */
static void fit_array(struct word_array *array, size_t *capacity, size_t count) {
  if (count > *capacity || !array->words) {
    free(array->words);
    *capacity = count;
    array->words = memory_resize(NULL, 2 * count, sizeof *array->words);
  }
  *array = (struct word_array){array->words, array->words + count, count};
}

static void divide_slabs(void *context, size_t thread) {
  (void)thread;
  struct word_ranges *const ranges = context;
  size_t largest = 0;
  for (size_t i = 0; i < ranges->slab_count; i++) largest = size_max(largest, ranges->slabs[i].count);
  uint64_t *const divided = memory_resize(NULL, largest, sizeof *divided);
  uint16_t *const numbers = memory_resize(NULL, largest, sizeof *numbers);
  uint32_t *const places = memory_resize(NULL, ranges->range_count, sizeof *places);
  for (size_t number; (number = ranges->next_slab++) < ranges->slab_count;) {
    const struct word_slab slab = ranges->slabs[number];
    classify(ranges, &slab, numbers);
    memset(places, 0, ranges->range_count * sizeof *places);
    for (size_t i = 0; i < slab.count; i++) places[numbers[i]]++;
    uint32_t start = 0;
    for (size_t range = 0; range < ranges->range_count; range++) {
      const uint32_t count = places[range];
      places[range] = start;
      starts_of(ranges, range + 1)[number] = start += count;
    }
    for (size_t i = 0; i < slab.count; i++) divided[places[numbers[i]]++] = slab.words[i];
    memcpy(slab.words, divided, slab.count * sizeof *divided);
  }
  free(places);
  free(numbers);
  free(divided);
}

static void gather(const struct word_ranges *ranges, size_t range, struct word_array *array, size_t *capacity) {
  const uint32_t *const starts = starts_of(ranges, range);
  const uint32_t *const ends = starts_of(ranges, range + 1);
  size_t count = 0;
  for (size_t slab = 0; slab < ranges->slab_count; slab++) count += ends[slab] - starts[slab];
  fit_array(array, capacity, count);
  uint64_t *at = array->words;
  for (size_t slab = 0; slab < ranges->slab_count; slab++) {
    const size_t later = size_min(slab + SLABS_FETCHED_AHEAD, ranges->slab_count - 1);
    for (size_t i = starts[later]; i < ends[later]; i += CACHE_LINE / sizeof *at)
      __builtin_prefetch(ranges->slabs[later].words + i);
    at = mempcpy(at, ranges->slabs[slab].words + starts[slab], (ends[slab] - starts[slab]) * sizeof *at);
  }
}

static void sort_ranges(void *context, size_t thread) {
  struct word_ranges *const ranges = context;
  struct sort_statistics *const statistics = ranges->job->statistics;
  struct lane *const lane = ordered_writer_lane(ranges->output, thread);
  struct word_array array = {0};
  size_t capacity = 0;
  for (size_t range; (range = ranges->next_range++) < ranges->range_count;) {
    gather(ranges, range, &array, &capacity);
    word_sort(array, ranges->ignored_bits);
    lane_begin(lane, range);
    ranges->consumer->consume(ranges->consumer->context, array, lane);
    lane_end(lane);
    statistics->merged_weight += array.count;
  }
  free(array.words);
}

void word_ranges_sort(const struct sort_job *job, const struct word_slab *slabs, size_t slab_count,
                      unsigned ignored_bits, const struct word_consumer *consumer) {
  struct sort_statistics *const statistics = job->statistics;
  const double start = sort_statistics_clock(statistics);
  struct merge_size size = {.memory = job->budget->memory / 4};
  size_t words = 0;
  for (size_t i = 0; i < slab_count; i++) {
    words += slabs[i].count;
    size.weight += slabs[i].weight;
  }
  INVARIANT(words > 0 && words <= WORD_SORT_MOST_WORDS);
  statistics->merged_weight = 0;
  statistics->merge_weight = words;
  const struct ordered_writer_layout output = budget_merge(job->budget, &size).output;
  struct word_ranges ranges = {.job = job,
                               .slabs = slabs,
                               .slab_count = slab_count,
                               .ignored_bits = ignored_bits,
                               .consumer = consumer,
                               .levels = choose_levels(words, slab_count, output.lanes)};
  ranges.range_count = (size_t)1 << ranges.levels;
  ranges.splitters = choose_splitters(&ranges, words);
  ranges.starts = memory_allocate_zeroed((ranges.range_count + 1) * slab_count, sizeof *ranges.starts);
  thread_group_run(output.lanes, divide_slabs, &ranges);
  ranges.output = ordered_writer_create(consumer->sink, output);
  thread_group_run(output.lanes, sort_ranges, &ranges);
  ordered_writer_finish(ranges.output);
  free(ranges.starts);
  free(ranges.splitters);
  statistics->seconds[PHASE_FINAL_MERGE] += sort_statistics_clock(statistics) - start;
}
