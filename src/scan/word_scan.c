#include "scan/word_scan.h"

#include "format/scanner.h"

#include <stdlib.h>

struct word_scan {
  const struct job *job;
  uint64_t *words;
  size_t capacity;
  struct monitor monitor; /* guards changes to the rest */
  atomic_bool is_abandoned;
  size_t used;
  struct word_slab *slabs; /* a slab's source is the position of its chunk */
  size_t slab_count;
  size_t slab_capacity;
  size_t given_back;
};

struct word_scan *word_scan_create(const struct job *job, size_t memory) {
  const size_t capacity = size_min(memory / sizeof(uint64_t), WORD_SORT_MOST_WORDS);
  uint64_t *const words = memory_try_map(capacity * sizeof *words, true);
  if (!words) return NULL;
  struct word_scan *const scan = memory_allocate(sizeof *scan);
  *scan = (struct word_scan){.job = job, .words = words, .capacity = capacity, .monitor = MONITOR_INITIALIZER};
  return scan;
}

void word_scan_destroy(struct word_scan *scan) {
  memory_unmap(scan->words, scan->capacity * sizeof *scan->words);
  free(scan->slabs);
  free(scan);
}

bool word_scan_is_abandoned(const struct word_scan *scan) { return scan->is_abandoned; }

static int compare_sources(const void *a, const void *b) {
  const uint64_t source_a = ((const struct word_slab *)a)->source;
  const uint64_t source_b = ((const struct word_slab *)b)->source;
  return (source_a > source_b) - (source_a < source_b);
}

static void order_slabs(struct word_scan *scan) {
  if (scan->slab_count > 0) qsort(scan->slabs, scan->slab_count, sizeof *scan->slabs, compare_sources);
}

/* Returns NULL if there is no room. */
static uint64_t *claim_words(struct word_scan *scan, size_t count) {
  monitor_enter_eagerly(&scan->monitor);
  uint64_t *const words = count <= scan->capacity - scan->used ? scan->words + scan->used : NULL;
  if (words) scan->used += count;
  monitor_leave(&scan->monitor);
  return words;
}

static bool read_chunk(const struct word_format *format, const struct chunk *chunk, uint64_t *words) {
  if (chunk->text.bytes - chunk->storage.bytes < WORD_LINE_LOOKBACK) return false;
  struct scanner scanner;
  scanner_start_chunk(&scanner, chunk);
  for (; scanner_refill(&scanner); words += scanner.count) {
    const struct word_lines lines = {scanner.text.bytes, scanner.start, scanner.ends, scanner.count};
    if (!format->codec->read(format, lines, words)) return false;
    scanner.start = scanner.ends[scanner.count - 1] + (size_t)1;
  }
  return true;
}

bool word_scan_take(struct word_scan *scan, const struct chunk *chunk) {
  const struct word_format *const format = &scan->job->plan->words;
  const size_t count = vector_select()->count(chunk->text, format->terminator);
  const struct word_slab slab = {claim_words(scan, count), count, chunk->text.size, chunk->position};
  const bool is_read = slab.words && read_chunk(format, chunk, slab.words);
  monitor_enter_eagerly(&scan->monitor);
  const bool is_taken = is_read && !scan->is_abandoned;
  if (is_taken) {
    scan->slabs = memory_grow(scan->slabs, &scan->slab_capacity, scan->slab_count + 1, sizeof slab);
    scan->slabs[scan->slab_count++] = slab;
  } else if (!scan->is_abandoned) {
    order_slabs(scan);
    scan->is_abandoned = true;
  }
  monitor_leave(&scan->monitor);
  return is_taken;
}

bool word_scan_give_back(struct word_scan *scan, struct chunk *chunk) {
  monitor_enter(&scan->monitor);
  const bool has_more = scan->is_abandoned && scan->given_back < scan->slab_count;
  const struct word_slab slab = has_more ? scan->slabs[scan->given_back++] : (struct word_slab){0};
  monitor_leave(&scan->monitor);
  if (!has_more) return false;
  const struct plan *const plan = scan->job->plan;
  if (chunk->charge.size > 0) chunk_release(chunk);
  struct buffer text = chunk->storage;
  text.size = 0;
  buffer_end_at(&text,
                plan->words.codec->write(&plan->words, slab.words, slab.count, buffer_reserve(&text, slab.weight)));
  INVARIANT(text.size == slab.weight);
  /* No message can be about such lines, so it does not matter which input they are said to be from. */
  *chunk = (struct chunk){.text = buffer_span(&text),
                          .storage = text,
                          .usual_size = chunk->usual_size,
                          .dialect = *plan_dialect(plan, LEFT),
                          .name = plan->spec->inputs[0],
                          .position = slab.source};
  return true;
}

const struct word_slab *word_scan_slabs(struct word_scan *scan, size_t *count) {
  *count = scan->is_abandoned ? 0 : scan->slab_count;
  order_slabs(scan);
  for (size_t i = 0; i < *count; i++) scan->job->counters->records_in += scan->slabs[i].count;
  return scan->slabs;
}
