#include "ops/repeats.h"

#include "sys/checksum.h"
#include "sys/memory.h"

#include <stdlib.h>

enum {
  GROUP = 64, /* records whose cache misses overlap */
  FIRST_SLOTS = 1 << 12,
  FIRST_VERDICT = 8192, /* lookups before the hits are first judged */
  LONGEST_PAUSE = 256,  /* chunks */
  SHORT_RECORD = 16,
};

struct repeats {
  uint8_t *arena;
  size_t arena_size;
  size_t used;
  size_t yielded;
  uint32_t *slots; /* a few bits of the hash, above a record's place in the arena in words; 0 if empty */
  size_t slot_count;
  size_t most_slots;
  size_t records;
  size_t lookups; /* since the table was last empty */
  size_t pause;   /* chunks still to pass by */
  size_t next_pause;
};

/* Enough for the largest arena. */
enum { PLACE_BITS = 24, PLACE_MASK = (1 << PLACE_BITS) - 1, WORD = 8 };

static size_t mapping_size(const struct repeats *repeats) {
  return repeats->arena_size + BYTES_SLACK + repeats->most_slots * sizeof *repeats->slots;
}

struct repeats *repeats_create(size_t memory) {
  struct repeats *const repeats = memory_allocate_private(sizeof *repeats);
  memory = size_min(memory, (size_t)PLACE_MASK * WORD);
  for (repeats->most_slots = FIRST_SLOTS; repeats->most_slots * sizeof *repeats->slots * 8 <= memory;)
    repeats->most_slots *= 2;
  repeats->arena_size = (memory - repeats->most_slots * sizeof *repeats->slots) / CACHE_LINE * CACHE_LINE;
  repeats->arena = memory_map(mapping_size(repeats), true);
  repeats->slots = (void *)(repeats->arena + repeats->arena_size + BYTES_SLACK);
  repeats->slot_count = FIRST_SLOTS;
  repeats->used = repeats->yielded = WORD;
  repeats->next_pause = LONGEST_PAUSE / 8;
  return repeats;
}

void repeats_destroy(struct repeats *repeats) {
  memory_unmap(repeats->arena, mapping_size(repeats));
  free(repeats);
}

bool repeats_wants_chunk(struct repeats *repeats) {
  const bool wants = repeats->pause == 0;
  repeats->pause -= !wants;
  return wants;
}

static size_t entry_size(size_t record_size) { return sizeof(struct repeat) + size_round_up(record_size, WORD); }
static ALWAYS_INLINE struct repeat *entry_at(uint8_t *arena, uint32_t slot) {
  return (void *)(arena + (size_t)(slot & PLACE_MASK) * WORD);
}
static ALWAYS_INLINE uint32_t tag_of(uint32_t hash) { return hash & ~(uint32_t)PLACE_MASK; }

static ALWAYS_INLINE uint32_t hash_of(struct span record) {
  if (record.size > SHORT_RECORD) return (uint32_t)checksum_of(record, 0);
  uint64_t words[2];
  bytes_load_padded(record, words);
  uint64_t mixed = words[0] * UINT64_C(0x9e3779b97f4a7c15);
  mixed = (mixed ^ mixed >> 32) + words[1] + record.size;
  mixed *= UINT64_C(0xd6e8feb86659fd93);
  return (uint32_t)(mixed >> 32) ^ (uint32_t)(mixed >> 56);
}

static void grow(struct repeats *repeats) {
  const size_t mask = (repeats->slot_count = size_min(4 * repeats->slot_count, repeats->most_slots)) - 1;
  memset(repeats->slots, 0, repeats->slot_count * sizeof *repeats->slots);
  for (size_t at = WORD; at < repeats->used;) {
    const struct repeat *const entry = entry_at(repeats->arena, (uint32_t)(at / WORD));
    size_t slot = entry->hash & mask;
    while (repeats->slots[slot]) slot = (slot + 1) & mask;
    repeats->slots[slot] = tag_of(entry->hash) | (uint32_t)(at / WORD);
    at += entry_size(entry->size);
  }
}

static ALWAYS_INLINE bool holds(const struct repeat *entry, struct span record) {
  return entry->size == record.size &&
         bytes_mismatch(repeat_record(entry).bytes, record.bytes, 0, record.size) == record.size;
}

static ALWAYS_INLINE void count_record(struct repeats *repeats, struct span record, uint32_t hash, uint64_t sequence) {
  const size_t mask = repeats->slot_count - 1;
  size_t slot = hash & mask;
  for (uint32_t found; (found = repeats->slots[slot]); slot = (slot + 1) & mask) {
    struct repeat *const entry = entry_at(repeats->arena, found);
    if (tag_of(found) != tag_of(hash) || !holds(entry, record)) continue;
    entry->copies++;
    return;
  }
  repeats->slots[slot] = tag_of(hash) | (uint32_t)(repeats->used / WORD);
  struct repeat *const entry = entry_at(repeats->arena, repeats->slots[slot]);
  *entry = (struct repeat){1, sequence, (uint32_t)record.size, hash};
  bytes_copy((uint8_t *)(entry + 1), record.bytes, record.size);
  repeats->used += entry_size(record.size);
  repeats->records++;
}

/* Among n records of d equally likely values, about n * n / 2d are repeats. So even few early hits promise well, if
 * that many values would fit. Later on the hits must speak for themselves. */
static bool pays(const struct repeats *repeats, bool is_full) {
  const double lookups = (double)repeats->lookups;
  const double hits = lookups - (double)repeats->records;
  if (hits >= lookups / 2) return true;
  const double room = (double)repeats->records * (double)repeats->arena_size / (double)repeats->used;
  return !is_full && (repeats->lookups < FIRST_VERDICT || lookups * lookups < hits * room / 2);
}

static bool give_up(struct repeats *repeats, bool has_paid) {
  if (has_paid) return false;
  repeats->pause = repeats->next_pause;
  repeats->next_pause = size_min(2 * repeats->next_pause, LONGEST_PAUSE);
  return false;
}

bool repeats_count(struct repeats *repeats, struct scanner *scanner, uint64_t sequence, size_t *taken) {
  const uint8_t *const text = scanner->text.bytes;
  while (scanner->next < scanner->count || scanner_refill(scanner)) {
    const size_t count = size_min(scanner->count - scanner->next, GROUP);
    const uint32_t *const ends = scanner->ends + scanner->next;
    if (2 * (repeats->records + GROUP) > repeats->slot_count && repeats->slot_count < repeats->most_slots)
      grow(repeats);
    const bool is_full = 2 * (repeats->records + GROUP) > repeats->slot_count ||
                         count * entry_size(1) + ends[count - 1] - scanner->start > repeats->arena_size - repeats->used;
    const bool has_paid = repeats->lookups > 0 && pays(repeats, is_full);
    if (is_full || (repeats->lookups > 0 && !has_paid)) return give_up(repeats, has_paid);

    struct span records[GROUP];
    uint32_t hashes[GROUP];
    const size_t mask = repeats->slot_count - 1;
    for (size_t i = 0, start = scanner->start; i < count; start = ends[i++] + (size_t)1) {
      records[i] = (struct span){text + start, ends[i] - start};
      hashes[i] = hash_of(records[i]);
      __builtin_prefetch(&repeats->slots[hashes[i] & mask]);
    }
    for (size_t i = 0; i < count; i++) {
      const struct repeat *const entry = entry_at(repeats->arena, repeats->slots[hashes[i] & mask]);
      __builtin_prefetch(entry);
      __builtin_prefetch((const uint8_t *)(entry + 1) + BYTES_WINDOW - 1);
    }
    for (size_t i = 0; i < count; i++)
      count_record(repeats, records[i], hashes[i], sequence + (uint64_t)(records[i].bytes - text));
    scanner->start = ends[count - 1] + (size_t)1;
    scanner->next += count;
    repeats->lookups += count;
    *taken += count;
  }
  return true;
}

const struct repeat *repeats_take(struct repeats *repeats) {
  if (repeats->yielded < repeats->used) {
    const struct repeat *const entry = entry_at(repeats->arena, (uint32_t)(repeats->yielded / WORD));
    repeats->yielded += entry_size(entry->size);
    return entry;
  }
  if (repeats->records > 0) memset(repeats->slots, 0, FIRST_SLOTS * sizeof *repeats->slots);
  repeats->slot_count = FIRST_SLOTS;
  repeats->used = repeats->yielded = WORD;
  repeats->records = repeats->lookups = 0;
  return NULL;
}

const uint8_t *repeats_floor(const struct repeats *repeats) { return repeats->arena; }
