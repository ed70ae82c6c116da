/*
 * A hash table of groups. It finds a group by its identity: the bytes of its keys as the input spells them, which may
 * be a whole line.
 *
 * The entries lie end to end in the order in which they came, and never move. A slot holds an entry's place and a few
 * bits of its hash, so a lookup touches one slot and mostly one entry.
 */
#ifndef OVCSORT_SCAN_GROUP_TABLE_H
#define OVCSORT_SCAN_GROUP_TABLE_H

#include "base/bytes.h"

/* In a table of lines, only the identity follows it. Else there follow a struct group_sizes, the caller's accumulators,
 * the identity, the normalized keys, their ties, and the head: what the group's row takes from its first record. */
struct group_entry {
  uint64_t sequence_and_size; /* of the first record, above 16 bits for that of the identity */
  uint32_t copies;
  uint32_t hash;
};

struct group_sizes {
  _Alignas(uint64_t) uint16_t keys;
  uint16_t ties;
  uint16_t head;
};

enum { GROUP_ACCUMULATORS_START = sizeof(struct group_entry) + sizeof(struct group_sizes) };

/* No span of an entry is longer. */
enum { GROUP_SPAN_LIMIT = UINT16_MAX };

struct group_table {
  uint8_t *arena;
  size_t arena_size;
  size_t used;
  size_t fixed_size;   /* of an entry with its accumulators */
  unsigned unit_bits;  /* entries start at multiples of this power of two */
  uint32_t place_mask; /* the bits of a slot that are the place, in those units. The others are those of the hash */
  uint32_t *slots;     /* 0 if empty */
  size_t slot_count;
  size_t most_slots;
  size_t count;
};

/* In place of the size of the accumulators. */
#define GROUP_TABLE_OF_LINES SIZE_MAX

/* `memory` is at most 512 MiB. */
void group_table_init(struct group_table *table, size_t memory, size_t accumulators_size);
void group_table_release(struct group_table *table);
void group_table_clear(struct group_table *table);

/* Gives the memory of an empty table back to the system, until it is next used. */
void group_table_shrink(struct group_table *table);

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

/* The most lines that are counted in one call. A table of lines takes only the next two functions to fill it. */
enum { GROUP_TABLE_MOST_COUNTED = 512 };

/* Whether this many new lines would fit, if they have `text_size` bytes in all. */
bool group_table_has_room(const struct group_table *table, size_t groups, size_t text_size);

/* Counts a copy of each identity, or as many as `copies` says. There is at least one, and the table must have room for
 * those that are new. Their sequence number is their address plus `origin`; it is of use only if they lie in the
 * input's text. */
void group_table_count(struct group_table *table, const struct span *identities, size_t count, const uint32_t *copies,
                       uint64_t origin);

/* About how many groups like its present ones it can hold. */
size_t group_table_capacity(const struct group_table *table);

static ALWAYS_INLINE struct group_entry *group_entry_of(uint8_t *entry) { return (void *)entry; }

static ALWAYS_INLINE uint64_t group_entry_sequence(uint8_t *entry) {
  return group_entry_of(entry)->sequence_and_size >> 16;
}

static ALWAYS_INLINE struct span group_table_identity(const struct group_table *table, uint8_t *entry) {
  return (struct span){entry + table->fixed_size, (uint16_t)group_entry_of(entry)->sequence_and_size};
}

/* Not for a table of lines. */
static ALWAYS_INLINE struct group_spans group_table_spans(const struct group_table *table, uint8_t *entry) {
  const struct group_sizes *const sizes = (void *)(group_entry_of(entry) + 1);
  struct group_spans spans = {.identity = group_table_identity(table, entry)};
  spans.keys = (struct span){span_end(spans.identity), sizes->keys};
  spans.ties = (struct span){span_end(spans.keys), sizes->ties};
  spans.head = (struct span){span_end(spans.ties), sizes->head};
  return spans;
}

/* The entry after this one, or the first if it is NULL. NULL after the last. */
uint8_t *group_table_next(const struct group_table *table, uint8_t *entry);

#endif
