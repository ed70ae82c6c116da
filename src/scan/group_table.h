/*
 * A hash table of groups. It finds a group by its identity: the bytes of its keys as the input spells them.
 *
 * The entries lie end to end in the order in which they came, and never move. Slots hold their places and hashes, so a
 * lookup touches one slot and mostly one entry, and the slots can grow without a look at the entries.
 */
#ifndef OVCSORT_SCAN_GROUP_TABLE_H
#define OVCSORT_SCAN_GROUP_TABLE_H

#include "base/bytes.h"
#include "format/record_format.h"

/* It is followed by the caller's accumulators, the identity, the normalized keys, their ties, and the head: what the
 * group's row takes from its first record. */
struct group_entry {
  uint64_t sequence; /* of the first record */
  uint32_t copies;
  uint16_t identity_size;
  uint16_t keys_size;
  uint16_t ties_size;
  uint16_t head_size;
};

/* No span of an entry is longer. */
enum { GROUP_SPAN_LIMIT = UINT16_MAX };

struct group_table {
  uint8_t *arena;
  size_t arena_size;
  size_t used;
  size_t fixed_size; /* of an entry with its accumulators */
  uint64_t *slots;   /* a hash above an entry's place in words; 0 if empty */
  size_t slot_count;
  size_t most_slots;
  size_t count;
};

/* A larger table would gain little, since all its lookups miss the caches. */
#define GROUP_TABLE_MOST_MEMORY (512 * MIB)

void group_table_init(struct group_table *table, size_t memory, size_t accumulators_size);
void group_table_release(struct group_table *table);
void group_table_clear(struct group_table *table);

/* Looks up a vector of identities, which have padding. Sets each hash, and each entry or NULL. */
void group_table_find(const struct group_table *table, const struct span *identities, size_t count, uint32_t *hashes,
                      uint8_t **entries);

/* The same for one whose hash is known. */
uint8_t *group_table_find_one(const struct group_table *table, struct span identity, uint32_t hash);

/* All have padding. */
struct group_spans {
  struct span identity;
  struct span keys;
  struct span ties;
  struct span head;
};

/* Adds a group without copies, whose accumulators are zero. Returns NULL if there is no room. */
uint8_t *group_table_add(struct group_table *table, const struct group_spans *spans, uint32_t hash, uint64_t sequence);

/* About how many groups like its present ones it can hold. */
size_t group_table_capacity(const struct group_table *table);

static ALWAYS_INLINE struct group_entry *group_entry_of(uint8_t *entry) { return (void *)entry; }

static ALWAYS_INLINE struct group_spans group_table_spans(const struct group_table *table, uint8_t *entry) {
  const struct group_entry *const sizes = group_entry_of(entry);
  struct group_spans spans = {.identity = {entry + table->fixed_size, sizes->identity_size}};
  spans.keys = (struct span){span_end(spans.identity), sizes->keys_size};
  spans.ties = (struct span){span_end(spans.keys), sizes->ties_size};
  spans.head = (struct span){span_end(spans.ties), sizes->head_size};
  return spans;
}

/* The entry after this one, or the first if it is NULL. NULL after the last. */
uint8_t *group_table_next(const struct group_table *table, uint8_t *entry);

#endif
