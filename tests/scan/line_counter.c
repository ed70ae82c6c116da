/* Counting repeated records. The threads of a sort are played in turn by one, so that every run is the same. */
#include "../core/check.h"

#include "scan/line_counter.h"

#include <math.h>
#include <stdlib.h>

enum { VALUES = 60000, CHUNK_RECORDS = 3000, MOST_COUNTERS = 3, DIGITS = 3, SIZES = 10 };

struct trial {
  struct line_counter counters[MOST_COUNTERS];
  struct group_table tables[MOST_COUNTERS];
  size_t counter_count;
  struct exchange *exchange;
  uint64_t position;
  uint64_t missing[VALUES];        /* copies that were fed and have not come out */
  uint64_t first_position[VALUES]; /* of the earliest of those */
  size_t yielded;
};

/* A value's records lie on both sides of the limit for short ones. Neighbours differ only in trailing NULs, or in
 * bytes that look like the size in a short record. */
static void append_value(struct buffer *text, size_t value) {
  static const uint8_t fillers[] = {0, SHORT_RECORD_LIMIT, SHORT_RECORD_LIMIT + 1, 0xff};
  static const uint8_t sizes[SIZES] = {DIGITS, 4, 7, 8, 9, 14, 15, 16, 17, 24};
  const size_t stem = value / SIZES;
  for (size_t digit = 0; digit < DIGITS; digit++) buffer_append_byte(text, (uint8_t)('0' + (stem >> 6 * digit) % 64));
  for (size_t size = DIGITS; size < sizes[value % SIZES]; size++)
    buffer_append_byte(text, fillers[stem % COUNT_OF(fillers)]);
}

/* Or VALUES, if it is none. */
static size_t value_of(struct span record) {
  size_t stem = 0;
  for (size_t digit = 0; digit < DIGITS; digit++) stem |= (size_t)((record.bytes[digit] - '0') & 63) << 6 * digit;
  struct buffer text = {0};
  size_t found = VALUES;
  for (size_t value = SIZES * stem; value < size_min(SIZES * (stem + 1), VALUES); value++) {
    text.size = 0;
    append_value(&text, value);
    if (span_equal(buffer_span(&text), record)) found = value;
  }
  buffer_release(&text);
  return found;
}

static struct trial *start_trial(size_t counters, bool shares) {
  struct trial *const trial = memory_allocate_zeroed(1, sizeof *trial);
  trial->counter_count = counters;
  trial->exchange = shares ? exchange_create(counters, 8 * MIB) : NULL;
  for (size_t i = 0; i < counters; i++) {
    CHECK(line_counter_init(&trial->counters[i], &trial->tables[i], 16 * MIB, trial->exchange) > 0);
    group_table_init(&trial->tables[i], 16 * MIB, GROUP_TABLE_OF_LINES);
  }
  return trial;
}

static void empty_counter(struct trial *trial, size_t counter) {
  uint64_t sequence = 0;
  struct group_table *const table = &trial->tables[counter];
  line_counter_flush(&trial->counters[counter]);
  for (uint8_t *at = NULL; (at = group_table_next(table, at)); trial->yielded++) {
    const struct group_entry *const entry = group_entry_of(at);
    const size_t value = value_of(group_table_identity(table, at));
    CHECK(value < VALUES && entry->copies > 0);
    if (value == VALUES) continue;
    trial->missing[value] -= entry->copies;
    if (trial->exchange) continue;
    CHECK(group_entry_sequence(at) == trial->first_position[value] && group_entry_sequence(at) > sequence);
    sequence = group_entry_sequence(at);
  }
  group_table_clear(table);
}

/* Value r comes with a chance of about 1/r. */
static void feed_chunk(struct trial *trial, size_t counter) {
  struct buffer text = {0};
  for (size_t i = 0; i < CHUNK_RECORDS; i++) {
    const size_t value = (size_t)pow(VALUES, (double)check_below(1 << 24) / (1 << 24));
    if (trial->missing[value]++ == 0) trial->first_position[value] = trial->position + text.size + 1;
    append_value(&text, value);
    buffer_append_byte(&text, '\n');
  }
  struct scanner scanner;
  scanner_start(&scanner, &(struct dialect){.format = &text_format, .terminator = '\n'}, buffer_span(&text));
  size_t taken = 0;
  for (size_t added = 1; added > 0 && (scanner.next < scanner.count || scanner_refill(&scanner)); taken += added)
    added = line_counter_add(&trial->counters[counter], &scanner, trial->position + 1);
  CHECK(taken == CHUNK_RECORDS);
  trial->position += text.size;
  buffer_release(&text);
}

/* Returns how many records came out. */
static size_t finish_trial(struct trial *trial) {
  for (size_t i = 0; i < trial->counter_count; i++) {
    empty_counter(trial, i);
    line_counter_release(&trial->counters[i]);
    group_table_release(&trial->tables[i]);
  }
  for (size_t value = 0; value < VALUES; value++) CHECK(trial->missing[value] == 0);
  if (trial->exchange) exchange_destroy(trial->exchange);
  const size_t yielded = trial->yielded;
  free(trial);
  return yielded;
}

void test_line_counters_keep_counts_and_first_places(void) {
  struct trial *const trial = start_trial(1, false);
  for (size_t chunk = 0; chunk < 100; chunk++) {
    feed_chunk(trial, 0);
    if (chunk == 40) empty_counter(trial, 0);
  }
  (void)finish_trial(trial);
}

void test_exchange_loses_nothing_when_threads_lag_or_close(void) {
  struct trial *const trial = start_trial(MOST_COUNTERS, true);
  for (size_t chunk = 0; chunk < 300; chunk++) {
    const bool one_lags = chunk >= 50 && chunk < 200; /* for long enough to fill its inbox */
    feed_chunk(trial, check_below(MOST_COUNTERS - one_lags));
    if (!one_lags && check_below(30) == 0) empty_counter(trial, check_below(MOST_COUNTERS));
  }
  (void)finish_trial(trial);
}

static size_t records_from(size_t counters) {
  struct trial *const trial = start_trial(counters, true);
  for (size_t chunk = 0; chunk < 400; chunk++) feed_chunk(trial, chunk % counters);
  return finish_trial(trial);
}

/* Without it there would be over twice as many. Long records, and those that come first, are still held by each. */
void test_exchange_spares_threads_the_same_records(void) {
  CHECK(records_from(MOST_COUNTERS) < records_from(1) * 7 / 4);
}
