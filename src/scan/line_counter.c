#include "scan/line_counter.h"

#include "base/memory.h"

enum { VECTOR_LENGTH = SCANNER_STRIDE + VECTOR_FIND_SPARE };
_Static_assert((size_t)VECTOR_LENGTH <= GROUP_TABLE_MOST_COUNTED, "a series is counted at once");

/* In lines. */
enum {
  FIRST_SIFTING = 1 << 14, /* before the hot records and the exchange are worth setting up */
  HOT_TRIAL = 1 << 17,     /* before the hot records must catch their share */
  /* Before their counts go to the table. Those that have cooled may then lose their places, and a new trial starts. */
  HOT_PERIOD = 1 << 22,
};

/* With less memory than this there are no hot records and no exchange, and the table gets it all. */
#define LEAST_MEMORY_TO_DIVERT (8 * MIB)

size_t line_counter_init(struct line_counter *counter, struct group_table *table, size_t memory,
                         struct exchange *exchange) {
  *counter = (struct line_counter){.table = table};
  if (memory < LEAST_MEMORY_TO_DIVERT) return 0;
  counter->size = sizeof *counter->hot + (exchange ? exchange_member_memory(exchange) : 0) + BYTES_PADDING;
  counter->hot = memory_map(counter->size, false);
  counter->member = exchange ? exchange_join(exchange, (uint8_t *)(counter->hot + 1), table) : NULL;
  counter->reserve = HOT_RECORD_PLACES + (exchange ? exchange_most_pending(exchange) : 0);
  return counter->size;
}

void line_counter_release(struct line_counter *counter) { memory_unmap(counter->hot, counter->size); }

static void begin_period(struct line_counter *self) {
  struct line_progress *const progress = &self->progress;
  if (progress->period_end > 0) {
    hot_records_collect(self->hot, self->table);
  } else {
    hot_records_clear(self->hot);
    if (self->member) exchange_open(self->member);
  }
  progress->period_end = progress->lines + HOT_PERIOD;
  progress->period_sifted = progress->period_hits = 0;
}

/* If the hot records' hit rate is under 25%, the exchange is skipped too: moving that many records between cores costs
 * more than it saves. */
static bool should_divert(struct line_counter *self, const struct record_series *series) {
  const struct line_progress *const progress = &self->progress;
  const bool mostly_short = series->ends[series->count - 1] - series->start <= series->count * SHORT_RECORD_LIMIT;
  if (!mostly_short || !self->hot || progress->lines < FIRST_SIFTING) return false;
  if (progress->lines >= progress->period_end) begin_period(self);
  return progress->period_sifted < HOT_TRIAL || progress->period_hits >= progress->period_sifted / 4;
}

/* Lets the hot records and the exchange take what they can. Lists the lines that are left, and returns how many. */
static size_t divert(struct line_counter *self, const struct record_series *series, uint16_t *numbers) {
  struct short_record records[VECTOR_LENGTH];
  short_records_make(series, records);
  const size_t misses = hot_records_sift(self->hot, records, series->count, numbers);
  self->progress.period_sifted += series->count;
  self->progress.period_hits += series->count - misses;
  return self->member ? exchange_send(self->member, records, misses, numbers) : misses;
}

size_t line_counter_add(struct line_counter *counter, struct scanner *scanner, uint64_t sequence) {
  struct record_series series = {scanner->text.bytes, scanner->start, scanner->ends + scanner->next,
                                 size_min(scanner->count - scanner->next, VECTOR_LENGTH)};
  while (series.count > 0 && series.ends[series.count - 1] - series.start > GROUP_SPAN_LIMIT) series.count /= 2;
  if (series.count == 0) return 0;
  const size_t end = series.ends[series.count - 1] + (size_t)1;
  if (!group_table_has_room(counter->table, series.count + counter->reserve,
                            end - series.start + counter->reserve * SHORT_RECORD_LIMIT))
    return 0;
  uint16_t numbers[VECTOR_LENGTH];
  struct span lines[VECTOR_LENGTH];
  const bool diverts = should_divert(counter, &series);
  const size_t left = diverts ? divert(counter, &series, numbers) : series.count;
  for (size_t i = 0; i < left; i++) lines[i] = record_series_at(&series, diverts ? numbers[i] : i);
  if (left > 0) group_table_count(counter->table, lines, left, NULL, sequence - (uintptr_t)series.text);
  if (counter->member) exchange_receive(counter->member);
  counter->progress.lines += series.count;
  scanner->start = end;
  scanner->next += series.count;
  return series.count;
}

void line_counter_flush(struct line_counter *counter) {
  if (counter->progress.period_end > 0) {
    if (counter->member) exchange_close(counter->member);
    hot_records_collect(counter->hot, counter->table);
  }
  counter->progress = (struct line_progress){0};
}
