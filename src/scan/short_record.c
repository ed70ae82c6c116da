#include "scan/short_record.h"

void short_records_make(const struct record_series *series, struct short_record *records) {
  /* The last lane of the vector at each position holds that position. */
  static const uint8_t sizes[] = {[SHORT_RECORD_LIMIT] = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16};
  const bytes_vector last_lane = ~bytes_load_vector(bytes_leading_mask(SHORT_RECORD_LIMIT));
  const struct record_series all = *series;
  size_t start = all.start;
#pragma GCC unroll 4
  for (size_t i = 0; i < all.count; i++) {
    const size_t end = all.ends[i];
    const size_t size = size_min(end - start, SHORT_RECORD_LIMIT + 1);
    records[i].bytes = (bytes_load_vector(all.text + start) & bytes_load_vector(bytes_leading_mask(size))) |
                       (bytes_load_vector(sizes + size) & last_lane);
    start = end + 1;
  }
}

void short_records_count(struct group_table *table, const struct short_record *records, size_t count,
                         const uint32_t *copies) {
  struct span identities[GROUP_TABLE_MOST_COUNTED];
  for (size_t i = 0; i < count; i++)
    identities[i] = (struct span){(const uint8_t *)&records[i], short_record_size(&records[i])};
  if (count > 0) group_table_count(table, identities, count, copies, 0);
}
