#include "ops/repeats.h"

#include "sys/checksum.h"
#include "sys/memory.h"

#include <stdlib.h>

enum {
  GROUP = SCANNER_STRIDE + VECTOR_FIND_SPARE, /* the most records between two looks at the table's state */
  AHEAD = 48,                                 /* records by which a fetch precedes its use */
  FIRST_SLOTS = 1 << 12,
  FIRST_VERDICT = 8192, /* lookups before the hits are first judged */
  LONGEST_PAUSE = 256,  /* chunks */
  SHORT_RECORD = 16,
};

/* Entries start at multiples of this, so that a short one, padded with zeros, lies in one cache line. */
enum { UNIT = sizeof(struct repeat) + SHORT_RECORD };

/* Enough for the largest arena. */
enum { PLACE_BITS = 21, PLACE_MASK = (1 << PLACE_BITS) - 1 };

/* The slots end where the arena starts, this far into a huge page. So a table that stays small touches only that. */
#define ARENA_OFFSET (256 * KIB)

struct repeats {
  uint8_t *mapping;
  size_t mapping_size;
  uint8_t *arena;
  size_t arena_size;
  size_t used;
  size_t yielded;
  uint32_t *slots; /* a few bits of the hash, above a record's place in the arena in units; 0 if empty */
  size_t slot_count;
  size_t most_slots;
  size_t records;
  size_t lookups; /* since the table was last empty */
  size_t pause;   /* chunks still to pass by */
  size_t next_pause;
  bool is_resident; /* during a pause the mini-runs get the memory, which comes back as empty slots */
};

static void clear_slots(struct repeats *repeats, size_t count) {
  repeats->slot_count = count;
  repeats->slots = (uint32_t *)(void *)repeats->arena - count;
  memset(repeats->slots, 0, count * sizeof *repeats->slots);
}

static void clear(struct repeats *repeats) {
  clear_slots(repeats, FIRST_SLOTS);
  repeats->used = repeats->yielded = UNIT;
  repeats->records = repeats->lookups = 0;
}

struct repeats *repeats_create(size_t memory) {
  struct repeats *const repeats = memory_allocate_private(sizeof *repeats);
  repeats->mapping_size = memory = size_min(memory, (size_t)PLACE_MASK * UNIT);
  for (repeats->most_slots = FIRST_SLOTS; repeats->most_slots * sizeof *repeats->slots * 8 <= memory;)
    repeats->most_slots *= 2;
  const size_t before_arena = ARENA_OFFSET + repeats->most_slots * sizeof *repeats->slots;
  repeats->mapping = memory_map(memory, true);
  repeats->arena = repeats->mapping + before_arena;
  repeats->arena_size = memory - before_arena - BYTES_SLACK;
  repeats->next_pause = LONGEST_PAUSE / 8;
  clear(repeats);
  return repeats;
}

void repeats_destroy(struct repeats *repeats) {
  memory_unmap(repeats->mapping, repeats->mapping_size);
  free(repeats);
}

bool repeats_wants_chunk(struct repeats *repeats) {
  if (repeats->pause == 0) return true;
  repeats->pause--;
  if (repeats->is_resident) memory_discard((struct mapped_stretch){repeats->mapping, repeats->mapping_size});
  repeats->is_resident = false;
  return false;
}

static size_t entry_size(size_t record_size) { return size_round_up(sizeof(struct repeat) + record_size, UNIT); }
static ALWAYS_INLINE struct repeat *entry_at(uint8_t *arena, uint32_t slot) {
  return (void *)(arena + (size_t)(slot & PLACE_MASK) * UNIT);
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
  clear_slots(repeats, size_min(4 * repeats->slot_count, repeats->most_slots));
  const size_t mask = repeats->slot_count - 1;
  for (size_t at = UNIT; at < repeats->used;) {
    const struct span record = repeat_record(entry_at(repeats->arena, (uint32_t)(at / UNIT)));
    const uint32_t hash = hash_of(record);
    size_t slot = hash & mask;
    while (repeats->slots[slot]) slot = (slot + 1) & mask;
    repeats->slots[slot] = tag_of(hash) | (uint32_t)(at / UNIT);
    at += entry_size(record.size);
  }
}

static ALWAYS_INLINE bool holds(const struct repeat *entry, struct span record) {
  const uint8_t *const held = repeat_record(entry).bytes;
  if (record.size > SHORT_RECORD)
    return entry->size == record.size && bytes_mismatch(held, record.bytes, 0, record.size) == record.size;
  uint64_t words[2];
  bytes_load_padded(record, words);
  return ((entry->size ^ record.size) | (bytes_load_little(held) ^ words[0]) |
          (bytes_load_little(held + sizeof *words) ^ words[1])) == 0;
}

static void count_record(struct repeats *repeats, struct span record, uint32_t hash, uint64_t sequence) {
  const size_t mask = repeats->slot_count - 1;
  size_t slot = hash & mask;
  for (uint32_t found; (found = repeats->slots[slot]); slot = (slot + 1) & mask) {
    struct repeat *const entry = entry_at(repeats->arena, found);
    if (tag_of(found) != tag_of(hash) || !holds(entry, record)) continue;
    entry->copies++;
    return;
  }
  repeats->slots[slot] = tag_of(hash) | (uint32_t)(repeats->used / UNIT);
  struct repeat *const entry = entry_at(repeats->arena, repeats->slots[slot]);
  *entry = (struct repeat){sequence, 1, (uint32_t)record.size};
  bytes_copy((uint8_t *)(entry + 1), record.bytes, record.size);
  memset((uint8_t *)(entry + 1) + record.size, 0, SHORT_RECORD);
  repeats->used += entry_size(record.size);
  repeats->records++;
}

/* The slot that most likely leads to a record with this hash; or an empty one. */
static ALWAYS_INLINE uint32_t likely_slot(const uint32_t *slots, size_t mask, uint32_t hash) {
  for (size_t slot = hash & mask;; slot = (slot + 1) & mask) {
    const uint32_t found = slots[slot];
    if (LIKELY(tag_of(found) == tag_of(hash)) || !found) return found;
  }
}

/* `bounds` has the position before each record, and the end of the last. Three stages follow each other through the
 * records, so that slots and entries have been fetched by the time they are read. */
static void count_group(struct repeats *repeats, const uint8_t *text, const uint32_t *bounds, size_t count,
                        uint64_t sequence) {
  uint32_t hashes[GROUP];
  uint32_t guesses[GROUP];
  uint8_t *const arena = repeats->arena;
  const uint32_t *const slots = repeats->slots;
  const size_t mask = repeats->slot_count - 1;
  for (size_t first = 0; first < count + AHEAD + AHEAD; first++) {
    if (first < count) {
      const uint32_t start = bounds[first] + 1;
      hashes[first] = hash_of((struct span){text + start, bounds[first + 1] - start});
      __builtin_prefetch(&slots[hashes[first] & mask]);
    }
    const size_t second = first - AHEAD;
    if (second < count) __builtin_prefetch(entry_at(arena, guesses[second] = likely_slot(slots, mask, hashes[second])));
    const size_t third = second - AHEAD;
    if (third >= count) continue;
    const uint32_t start = bounds[third] + 1;
    const struct span record = {text + start, bounds[third + 1] - start};
    struct repeat *const guess = entry_at(arena, guesses[third]);
    if (LIKELY(guesses[third] && holds(guess, record)))
      guess->copies++;
    else
      count_record(repeats, record, hashes[third], sequence + start);
  }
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

/* No count may overflow either. */
static bool has_room(const struct repeats *repeats, size_t records, size_t text_size) {
  return 2 * (repeats->records + records) <= repeats->slot_count && repeats->lookups < UINT32_MAX - GROUP &&
         records * (sizeof(struct repeat) + UNIT) + text_size <= repeats->arena_size - repeats->used;
}

bool repeats_count(struct repeats *repeats, struct scanner *scanner, uint64_t sequence, size_t *taken) {
  repeats->is_resident = true;
  while (scanner->next < scanner->count || scanner_refill(scanner)) {
    const size_t count = size_min(scanner->count - scanner->next, GROUP);
    const uint32_t *const ends = scanner->ends + scanner->next;
    if (2 * (repeats->records + count) > repeats->slot_count && repeats->slot_count < repeats->most_slots)
      grow(repeats);
    const bool is_full = !has_room(repeats, count, ends[count - 1] - scanner->start);
    const bool has_paid = repeats->lookups > 0 && pays(repeats, is_full);
    if (is_full || (repeats->lookups > 0 && !has_paid)) return give_up(repeats, has_paid);

    uint32_t bounds[GROUP + 1];
    bounds[0] = (uint32_t)scanner->start - 1;
    memcpy(bounds + 1, ends, count * sizeof *ends);
    count_group(repeats, scanner->text.bytes, bounds, count, sequence);
    scanner->start = ends[count - 1] + (size_t)1;
    scanner->next += count;
    repeats->lookups += count;
    *taken += count;
  }
  return true;
}

const struct repeat *repeats_take(struct repeats *repeats) {
  if (repeats->yielded < repeats->used) {
    const struct repeat *const entry = entry_at(repeats->arena, (uint32_t)(repeats->yielded / UNIT));
    repeats->yielded += entry_size(entry->size);
    return entry;
  }
  clear(repeats);
  return NULL;
}

const uint8_t *repeats_floor(const struct repeats *repeats) { return repeats->arena; }
