#include "scan/hot_records.h"

/* One in this many missed records is offered a place. The rarer that is, the longer each has to prove itself. */
enum { MISSES_PER_OFFER = 16 };

void hot_records_clear(struct hot_records *hot) {
  const struct short_record none = {{1}}; /* It has a byte, and a size of 0. */
  for (size_t place = 0; place < HOT_RECORD_PLACES; place++) hot->records[place] = none;
  memset(hot->copies, 0, sizeof hot->copies);
}

static ALWAYS_INLINE size_t place_of(const struct short_record *record) {
  return (size_t)(short_record_quick_hash(record) >> (64 - HOT_RECORD_BITS));
}

static void offer_place(struct hot_records *hot, const struct short_record *record) {
  const size_t place = place_of(record);
  struct short_record unused;
  *(hot->copies[place] > 0 || short_record_stands_in(record) ? &unused : &hot->records[place]) = *record;
}

size_t hot_records_sift(struct hot_records *hot, struct short_record *records, size_t count, uint16_t *numbers) {
  size_t misses = 0;
  uint32_t places[GROUP_TABLE_MOST_COUNTED];
#pragma GCC unroll 4
  for (size_t i = 0; i < count; i++) {
    places[i] = (uint32_t)place_of(&records[i]);
    __builtin_prefetch(&hot->records[places[i]]);
  }
#pragma GCC unroll 4
  for (size_t i = 0; i < count; i++) {
    const size_t place = places[i];
    const struct short_record record = records[i];
    const size_t found = short_record_equal(&record, &hot->records[place]);
    hot->copies[place] += (uint32_t)found;
    records[misses] = record;
    numbers[misses] = (uint16_t)i;
    misses += 1 - found;
  }
  for (size_t i = 0; i < misses; i += MISSES_PER_OFFER) offer_place(hot, &records[i]);
  return misses;
}

void hot_records_collect(struct hot_records *hot, struct group_table *table) {
  for (size_t first = 0; first < HOT_RECORD_PLACES; first += GROUP_TABLE_MOST_COUNTED) {
    struct short_record records[GROUP_TABLE_MOST_COUNTED + BYTES_PADDING / sizeof(struct short_record)] = {{{0}}};
    uint32_t copies[GROUP_TABLE_MOST_COUNTED];
    size_t count = 0;
    for (size_t place = first; place < first + GROUP_TABLE_MOST_COUNTED; place++) {
      records[count] = hot->records[place];
      copies[count] = hot->copies[place];
      count += copies[count] > 0;
    }
    short_records_count(table, records, count, copies);
  }
  memset(hot->copies, 0, sizeof hot->copies);
}
