#include "scan/preagg.h"

#include "base/memory.h"
#include "scan/hot_records.h"

#include <stdlib.h>

/* The most records between two looks at the table's state. */
enum { VECTOR_LENGTH = SCANNER_STRIDE + VECTOR_FIND_SPARE };
_Static_assert((size_t)VECTOR_LENGTH <= PREAGG_VECTOR_LENGTH, "a group is counted at once");

/* In records. */
enum {
  FIRST_VERDICT = 8192,              /* before the hits are first judged */
  FIRST_SIFTING = 2 * FIRST_VERDICT, /* before the hot records and the exchange are worth setting up */
  HOT_TRIAL = 1 << 17,               /* before the hot records must catch their share */
  /* Before their counts go to the table. Those that have cooled may then lose their places, and a new trial starts. */
  HOT_PERIOD = 1 << 22,
};

/* The hit rate is also judged once the table holds this much, since long records cost more to hash and copy. */
#define FIRST_VERDICT_BYTES (2 * MIB)

enum { LONGEST_PAUSE = 256 }; /* chunks */

/* With less memory than this there are no hot records and no exchange, and the table gets it all. */
#define LEAST_MEMORY_TO_DIVERT (12 * MIB)

/* The slots end where the arena starts, this far into a huge page. So a table that stays small touches only that. */
#define ARENA_OFFSET (256 * KIB)

/* Since the table was last empty. */
struct progress {
  size_t records;
  size_t hot_hits;
  size_t period_end; /* in `records`; 0 until the hot records are set up */
  size_t period_sifted;
  size_t period_hits;
};

struct preagg {
  uint8_t *mapping;
  size_t mapping_size;
  struct preagg_table table;
  struct hot_records *hot;        /* or NULL */
  struct exchange_member *member; /* or NULL */
  size_t reserve;                 /* room in the table for the records that may be on their way there */
  struct progress progress;
  size_t pause; /* chunks still to pass by */
  size_t next_pause;
  bool is_resident; /* during a pause the mini-runs get the memory, which comes back as empty slots */
};

/* Takes memory for the hot records and the exchange from below `end`, and returns the new end. */
static uint8_t *set_up_diversion(struct preagg *preagg, uint8_t *end, struct exchange *exchange) {
  uint8_t *const start = end - sizeof *preagg->hot - (exchange ? exchange_member_memory(exchange) : 0);
  preagg->hot = (void *)start;
  preagg->member = exchange ? exchange_join(exchange, start + sizeof *preagg->hot, &preagg->table) : NULL;
  preagg->reserve = HOT_RECORD_PLACES + (exchange ? exchange_most_pending(exchange) : 0);
  return start;
}

struct preagg *preagg_create(size_t memory, struct exchange *exchange) {
  struct preagg *const preagg = memory_allocate_private(sizeof *preagg);
  preagg->mapping_size = memory;
  preagg->mapping = memory_map(memory, true);
  const size_t slot_memory = preagg_table_slot_memory(memory);
  uint8_t *const arena = preagg->mapping + ARENA_OFFSET + slot_memory;
  uint8_t *end = preagg->mapping + memory / CACHE_LINE * CACHE_LINE;
  if (memory >= LEAST_MEMORY_TO_DIVERT) end = set_up_diversion(preagg, end, exchange);
  preagg_table_init(&preagg->table, arena, (size_t)(end - arena), slot_memory);
  preagg->next_pause = LONGEST_PAUSE / 8;
  return preagg;
}

void preagg_destroy(struct preagg *preagg) {
  memory_unmap(preagg->mapping, preagg->mapping_size);
  free(preagg);
}

bool preagg_wants_chunk(struct preagg *preagg) {
  if (preagg->pause == 0) return true;
  preagg->pause--;
  if (preagg->is_resident) memory_discard(preagg->mapping, preagg->mapping_size);
  preagg->is_resident = false;
  return false;
}

static size_t records_counted(const struct preagg *preagg) { return preagg->table.lookups + preagg->progress.hot_hits; }

/* Whether counting is worth going on with. Among n records of d equally likely values, about n * n / 2d are repeats. So
 * a few early hits give an estimate of d, and are enough if that many values would fit. Later, half of all lookups must
 * hit. */
static bool pays(const struct preagg *preagg, bool is_full) {
  const struct preagg_table *const table = &preagg->table;
  const double counted = (double)records_counted(preagg);
  const double hits = counted - (double)table->records;
  if (hits >= counted / 2) return true;
  const double room = (double)table->records * (double)table->arena_size / (double)table->used;
  const bool is_early = counted < FIRST_VERDICT && table->used < FIRST_VERDICT_BYTES;
  return !is_full && (is_early || counted * counted < hits * room / 2);
}

static bool give_up(struct preagg *preagg, bool has_paid) {
  if (has_paid) return false;
  preagg->pause = preagg->next_pause;
  preagg->next_pause = size_min(2 * preagg->next_pause, LONGEST_PAUSE);
  return false;
}

/* Whether the table has room for these records, and no 32-bit count can overflow. */
static bool has_room(const struct preagg *preagg, size_t records, size_t text_size) {
  return preagg_table_has_room(&preagg->table, records + preagg->reserve, text_size) &&
         records_counted(preagg) < UINT32_MAX - records - preagg->reserve;
}

static void begin_period(struct preagg *preagg) {
  struct progress *const progress = &preagg->progress;
  if (progress->period_end > 0) {
    hot_records_collect(preagg->hot, &preagg->table);
  } else {
    hot_records_clear(preagg->hot);
    if (preagg->member) exchange_open(preagg->member);
  }
  progress->period_end = progress->records + HOT_PERIOD;
  progress->period_sifted = progress->period_hits = 0;
}

/* Lets the hot records and the exchange take what they can. Returns how many records are left, at the front. If the hot
 * records' hit rate is under 25%, the exchange is skipped too: moving that many records between cores costs more than
 * it saves. */
static size_t divert(struct preagg *preagg, struct short_record *records, size_t count, uint16_t *numbers) {
  struct progress *const progress = &preagg->progress;
  if (progress->records >= progress->period_end) begin_period(preagg);
  if (progress->period_sifted >= HOT_TRIAL && progress->period_hits < progress->period_sifted / 4) return count;
  const size_t misses = hot_records_sift(preagg->hot, records, count, numbers);
  progress->period_sifted += count;
  progress->period_hits += count - misses;
  progress->hot_hits += count - misses;
  return preagg->member ? exchange_send(preagg->member, records, misses, numbers) : misses;
}

static void count_series(struct preagg *preagg, const struct record_series *series) {
  struct short_record records[VECTOR_LENGTH];
  uint16_t numbers[VECTOR_LENGTH];
  for (size_t i = 0; i < VECTOR_LENGTH; i++) numbers[i] = (uint16_t)i;
  short_records_make(series, records);
  size_t count = series->count;
  const bool mostly_short = series->ends[count - 1] - series->start <= count * SHORT_RECORD_LIMIT;
  if (mostly_short && preagg->hot && preagg->progress.records >= FIRST_SIFTING)
    count = divert(preagg, records, count, numbers);
  preagg_table_count(&preagg->table, records, count, &(struct record_origins){series, numbers});
  if (preagg->member) exchange_receive(preagg->member);
  preagg->progress.records += series->count;
}

bool preagg_count(struct preagg *preagg, struct scanner *scanner, uint64_t sequence, size_t *taken) {
  preagg->is_resident = true;
  while (scanner->next < scanner->count || scanner_refill(scanner)) {
    const struct record_series series = {scanner->text.bytes, scanner->start, scanner->ends + scanner->next,
                                         size_min(scanner->count - scanner->next, VECTOR_LENGTH), sequence};
    const size_t end = series.ends[series.count - 1] + (size_t)1;
    const bool is_full = !has_room(preagg, series.count, end - series.start);
    const bool has_started = preagg->progress.records > 0;
    const bool has_paid = has_started && pays(preagg, is_full);
    if (is_full || (has_started && !has_paid)) return give_up(preagg, has_paid);
    count_series(preagg, &series);
    scanner->start = end;
    scanner->next += series.count;
    *taken += series.count;
  }
  return true;
}

const struct preagg_entry *preagg_take(struct preagg *preagg) {
  if (UNLIKELY(preagg->progress.period_end > 0)) {
    if (preagg->member) exchange_close(preagg->member);
    hot_records_collect(preagg->hot, &preagg->table);
  }
  preagg->progress = (struct progress){0};
  return preagg_table_take(&preagg->table);
}

const uint8_t *preagg_floor(const struct preagg *preagg) { return preagg->table.arena; }
