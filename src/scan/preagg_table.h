/* A hash table of records and how often each has come, in one mapping. */
#ifndef OVCSORT_SCAN_PREAGG_TABLE_H
#define OVCSORT_SCAN_PREAGG_TABLE_H

#include "scan/short_record.h"

/* A record in the table. Its bytes follow. */
struct preagg_entry {
  uint64_t sequence; /* of the first; 0 if that came without its origin */
  uint32_t copies;
  uint32_t size;
};

static inline struct span preagg_entry_record(const struct preagg_entry *preagg_entry) {
  return (struct span){(const uint8_t *)(preagg_entry + 1), preagg_entry->size};
}

/* A larger table would gain little, since most of its lookups miss the caches. */
#define PREAGG_TABLE_MOST_MEMORY (64 * MIB)

struct preagg_table {
  uint8_t *arena; /* the entries, in the order in which they came */
  size_t arena_size;
  size_t used;
  size_t yielded;
  uint32_t *slots; /* a few bits of the hash, above a record's place in the arena in units; 0 if empty */
  size_t slot_count;
  size_t most_slots;
  size_t records;
  size_t lookups; /* since it was last empty */
};

/* How much memory the slots should have, of this much in all. */
size_t preagg_table_slot_memory(size_t memory);

/* The slots take at most `slot_memory` bytes before `arena`, from their end. Neither need be touched yet. */
void preagg_table_init(struct preagg_table *table, uint8_t *arena, size_t arena_size, size_t slot_memory);

/* Whether this many new records would fit, if they have `text_size` bytes in all. The functions that count require
 * it, and that no count reaches 2^32. */
bool preagg_table_has_room(const struct preagg_table *table, size_t records, size_t text_size);

/* The most records that are counted in one call. */
enum { PREAGG_VECTOR_LENGTH = 512 };

/* Where records came from: each is that of the series which its element of `numbers` names. */
struct record_origins {
  const struct record_series *series;
  const uint16_t *numbers;
};

/* Without `origins`, none may be a stand-in. */
void preagg_table_count(struct preagg_table *table, const struct short_record *records, size_t count,
                        const struct record_origins *origins);

/* The same for records without origins that have each come many times. They do not count as lookups. */
void preagg_table_add_copies(struct preagg_table *table, const struct short_record *records, size_t count,
                             const uint32_t *copies);

/* Yields the records in the order in which they first came; then NULL, and the table is empty. They have padding, and
 * stay valid until the next is counted. */
const struct preagg_entry *preagg_table_take(struct preagg_table *table);

#endif
