/* A record of a few bytes as one vector, which is hashed, compared and moved without a branch. */
#ifndef OVCSORT_SCAN_SHORT_RECORD_H
#define OVCSORT_SCAN_SHORT_RECORD_H

#include "base/bytes.h"
#include "scan/group_table.h"

enum { SHORT_RECORD_LIMIT = sizeof(bytes_vector) - 1 };

/* The record's bytes, then zeros, and its size in the last byte. A longer record has a stand-in, whose last byte is
 * above the limit. */
struct short_record {
  bytes_vector bytes;
};

/* Records that follow each other, each ended by a terminator. */
struct record_series {
  const uint8_t *text; /* has padding */
  size_t start;        /* of the first */
  const uint32_t *ends;
  size_t count;
};

static ALWAYS_INLINE struct span record_series_at(const struct record_series *series, size_t number) {
  const size_t start = number > 0 ? series->ends[number - 1] + (size_t)1 : series->start;
  return (struct span){series->text + start, series->ends[number] - start};
}

/* Fills one element for each record. */
void short_records_make(const struct record_series *series, struct short_record *records);

static ALWAYS_INLINE size_t short_record_size(const struct short_record *record) {
  return record->bytes[SHORT_RECORD_LIMIT];
}

static ALWAYS_INLINE bool short_record_stands_in(const struct short_record *record) {
  return short_record_size(record) > SHORT_RECORD_LIMIT;
}

static ALWAYS_INLINE uint64_t short_record_word(const struct short_record *record, size_t number) {
  return bytes_load_little((const uint8_t *)record + number * sizeof(uint64_t));
}

static ALWAYS_INLINE bool short_record_equal(const struct short_record *a, const struct short_record *b) {
#ifdef BYTES_SSE2
  return _mm_movemask_epi8((__m128i)(a->bytes == b->bytes)) >= 0xffff;
#else
  return !((short_record_word(a, 0) ^ short_record_word(b, 0)) | (short_record_word(a, 1) ^ short_record_word(b, 1)));
#endif
}

/* Only its upper bits are well mixed. */
static ALWAYS_INLINE uint64_t short_record_quick_hash(const struct short_record *record) {
  return short_record_word(record, 0) * UINT64_C(0x9e3779b97f4a7c15) +
         short_record_word(record, 1) * UINT64_C(0xd6e8feb86659fd93);
}

/* Counts records that are no stand-ins, with padding after the last, as group_table_count does. */
void short_records_count(struct group_table *table, const struct short_record *records, size_t count,
                         const uint32_t *copies);

#endif
