#include "scan/preagg.h"

#include "base/memory.h"
#include "scan/hot_records.h"

#include <stdlib.h>

/* The most records between two looks at the table's state. */
enum { GROUP = SCANNER_STRIDE + VECTOR_FIND_SPARE };
_Static_assert((size_t)GROUP <= REPEAT_TABLE_GROUP, "a group is counted at once");

/* In records. */
enum {
  FIRST_VERDICT = 8192,              /* before the hits are first judged */
  FIRST_SIFTING = 2 * FIRST_VERDICT, /* before the hot records and the exchange are worth setting up */
  HOT_TRIAL = 1 << 17,               /* before the hot records must catch their share */
  /* Before their counts go to the table. Those that have cooled may then lose their places, and a new trial starts. */
  HOT_PERIOD = 1 << 22,
};

/* Long records are judged sooner, since each is hashed and copied in vain. */
#define FIRST_VERDICT_BYTES (2 * MIB)

enum { LONGEST_PAUSE = 256 }; /* chunks */

/* Less is better spent on the table alone. */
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

struct repeats {
  uint8_t *mapping;
  size_t mapping_size;
  struct repeat_table table;
  struct hot_records *hot;        /* or NULL */
  struct exchange_member *member; /* or NULL */
  size_t reserve;                 /* room in the table for the records that may be on their way there */
  struct progress progress;
  size_t pause; /* chunks still to pass by */
  size_t next_pause;
  bool is_resident; /* during a pause the mini-runs get the memory, which comes back as empty slots */
};

/* Takes memory for the hot records and the exchange from below `end`, and returns the new end. */
static uint8_t *set_up_diversion(struct repeats *repeats, uint8_t *end, struct exchange *exchange) {
  uint8_t *const start = end - sizeof *repeats->hot - (exchange ? exchange_member_memory(exchange) : 0);
  repeats->hot = (void *)start;
  repeats->member = exchange ? exchange_join(exchange, start + sizeof *repeats->hot, &repeats->table) : NULL;
  repeats->reserve = HOT_RECORD_PLACES + (exchange ? exchange_most_pending(exchange) : 0);
  return start;
}

struct repeats *repeats_create(size_t memory, struct exchange *exchange) {
  struct repeats *const repeats = memory_allocate_private(sizeof *repeats);
  repeats->mapping_size = memory;
  repeats->mapping = memory_map(memory, true);
  const size_t slot_memory = repeat_table_slot_memory(memory);
  uint8_t *const arena = repeats->mapping + ARENA_OFFSET + slot_memory;
  uint8_t *end = repeats->mapping + memory / CACHE_LINE * CACHE_LINE;
  if (memory >= LEAST_MEMORY_TO_DIVERT) end = set_up_diversion(repeats, end, exchange);
  repeat_table_init(&repeats->table, arena, (size_t)(end - arena), slot_memory);
  repeats->next_pause = LONGEST_PAUSE / 8;
  return repeats;
}

void repeats_destroy(struct repeats *repeats) {
  memory_unmap(repeats->mapping, repeats->mapping_size);
  free(repeats);
}

bool repeats_wants_chunk(struct repeats *repeats) {
  if (repeats->pause == 0) return true;
  repeats->pause--;
  if (repeats->is_resident) memory_discard(repeats->mapping, repeats->mapping_size);
  repeats->is_resident = false;
  return false;
}

static size_t records_counted(const struct repeats *repeats) {
  return repeats->table.lookups + repeats->progress.hot_hits;
}

/* Among n records of d equally likely values, about n * n / 2d are repeats. So even few early hits promise well, if
 * that many values would fit. Later on the hits must speak for themselves. */
static bool pays(const struct repeats *repeats, bool is_full) {
  const struct repeat_table *const table = &repeats->table;
  const double counted = (double)records_counted(repeats);
  const double hits = counted - (double)table->records;
  if (hits >= counted / 2) return true;
  const double room = (double)table->records * (double)table->arena_size / (double)table->used;
  const bool is_early = counted < FIRST_VERDICT && table->used < FIRST_VERDICT_BYTES;
  return !is_full && (is_early || counted * counted < hits * room / 2);
}

static bool give_up(struct repeats *repeats, bool has_paid) {
  if (has_paid) return false;
  repeats->pause = repeats->next_pause;
  repeats->next_pause = size_min(2 * repeats->next_pause, LONGEST_PAUSE);
  return false;
}

/* No count may overflow either. */
static bool has_room(const struct repeats *repeats, size_t records, size_t text_size) {
  return repeat_table_has_room(&repeats->table, records + repeats->reserve, text_size) &&
         records_counted(repeats) < UINT32_MAX - records - repeats->reserve;
}

static void begin_period(struct repeats *repeats) {
  struct progress *const progress = &repeats->progress;
  if (progress->period_end > 0) {
    hot_records_collect(repeats->hot, &repeats->table);
  } else {
    hot_records_clear(repeats->hot);
    if (repeats->member) exchange_open(repeats->member);
  }
  progress->period_end = progress->records + HOT_PERIOD;
  progress->period_sifted = progress->period_hits = 0;
}

/* Lets the hot records and the exchange take what they can. Returns how many are left, at the front. Where the first
 * catch little, the second would cost more in traffic between the cores than it saves. */
static size_t divert(struct repeats *repeats, struct short_record *records, size_t count, uint16_t *numbers) {
  struct progress *const progress = &repeats->progress;
  if (progress->records >= progress->period_end) begin_period(repeats);
  if (progress->period_sifted >= HOT_TRIAL && progress->period_hits < progress->period_sifted / 4) return count;
  const size_t misses = hot_records_sift(repeats->hot, records, count, numbers);
  progress->period_sifted += count;
  progress->period_hits += count - misses;
  progress->hot_hits += count - misses;
  return repeats->member ? exchange_send(repeats->member, records, misses, numbers) : misses;
}

static void count_series(struct repeats *repeats, const struct record_series *series) {
  struct short_record records[GROUP];
  uint16_t numbers[GROUP];
  for (size_t i = 0; i < GROUP; i++) numbers[i] = (uint16_t)i;
  short_records_make(series, records);
  size_t count = series->count;
  const bool mostly_short = series->ends[count - 1] - series->start <= count * SHORT_RECORD_LIMIT;
  if (mostly_short && repeats->hot && repeats->progress.records >= FIRST_SIFTING)
    count = divert(repeats, records, count, numbers);
  repeat_table_count(&repeats->table, records, count, &(struct record_origins){series, numbers});
  if (repeats->member) exchange_receive(repeats->member);
  repeats->progress.records += series->count;
}

bool repeats_count(struct repeats *repeats, struct scanner *scanner, uint64_t sequence, size_t *taken) {
  repeats->is_resident = true;
  while (scanner->next < scanner->count || scanner_refill(scanner)) {
    const struct record_series series = {scanner->text.bytes, scanner->start, scanner->ends + scanner->next,
                                         size_min(scanner->count - scanner->next, GROUP), sequence};
    const size_t end = series.ends[series.count - 1] + (size_t)1;
    const bool is_full = !has_room(repeats, series.count, end - series.start);
    const bool has_started = repeats->progress.records > 0;
    const bool has_paid = has_started && pays(repeats, is_full);
    if (is_full || (has_started && !has_paid)) return give_up(repeats, has_paid);
    count_series(repeats, &series);
    scanner->start = end;
    scanner->next += series.count;
    *taken += series.count;
  }
  return true;
}

const struct repeat *repeats_take(struct repeats *repeats) {
  if (UNLIKELY(repeats->progress.period_end > 0)) {
    if (repeats->member) exchange_close(repeats->member);
    hot_records_collect(repeats->hot, &repeats->table);
  }
  repeats->progress = (struct progress){0};
  return repeat_table_take(&repeats->table);
}

const uint8_t *repeats_floor(const struct repeats *repeats) { return repeats->table.arena; }
