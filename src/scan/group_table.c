#include "scan/group_table.h"

#include "base/checksum.h"
#include "base/memory.h"

enum {
  WORD = sizeof(uint64_t),
  FIRST_SLOTS = 512,
  SLOT_GROWTH = 4,
  SLOT_SHARE = 3,          /* they may take up to this part of the memory */
  CACHED_SLOTS = 8 * 1024, /* so many stay in the level 2 cache, with their entries */
  SHORT_IDENTITY = 2 * sizeof(bytes_vector),
};

static uint64_t *map_slots(size_t count) { return memory_map(count * WORD, count * WORD >= HUGE_PAGE); }

void group_table_init(struct group_table *table, size_t memory, size_t accumulators_size) {
  size_t most_slots = FIRST_SLOTS;
  while (2 * most_slots * WORD * SLOT_SHARE <= memory) most_slots *= 2;
  const size_t arena_size = size_max(size_excess(memory, most_slots * WORD + most_slots * WORD / 2), 4 * KIB);
  *table = (struct group_table){.arena = memory_map(arena_size + BYTES_PADDING, arena_size >= 8 * HUGE_PAGE),
                                .arena_size = arena_size,
                                .used = WORD,
                                .fixed_size = sizeof(struct group_entry) + accumulators_size,
                                .slots = map_slots(FIRST_SLOTS),
                                .slot_count = FIRST_SLOTS,
                                .most_slots = most_slots};
}

void group_table_release(struct group_table *table) {
  memory_unmap(table->arena, table->arena_size + BYTES_PADDING);
  memory_unmap(table->slots, table->slot_count * WORD);
}

void group_table_clear(struct group_table *table) {
  if (table->count > 0) memset(table->slots, 0, table->slot_count * WORD);
  table->used = WORD;
  table->count = 0;
}

static ALWAYS_INLINE uint64_t mix(uint64_t hash, const uint64_t words[2]) {
  hash = (hash ^ words[0]) * UINT64_C(0x9e3779b97f4a7c15);
  hash = ((hash ^ hash >> 32) + words[1]) * UINT64_C(0xd6e8feb86659fd93);
  return hash ^ hash >> 32;
}

static ALWAYS_INLINE uint32_t hash_of(struct span identity) {
  if (UNLIKELY(identity.size > SHORT_IDENTITY)) return (uint32_t)checksum_of(identity, 0);
  uint64_t low[2];
  uint64_t high[2];
  bytes_load_padded(span_first(identity, sizeof low), low);
  bytes_load_padded((struct span){identity.bytes + sizeof low, size_excess(identity.size, sizeof low)}, high);
  return (uint32_t)(mix(mix(identity.size, low), high) * UINT64_C(0x9e3779b97f4a7c15) >> 32);
}

static ALWAYS_INLINE uint8_t *entry_at(const struct group_table *table, uint64_t slot) {
  return table->arena + (size_t)(uint32_t)slot * WORD;
}

/* From `*at` on, the first slot that has this hash or is empty. */
static ALWAYS_INLINE uint64_t probe(const struct group_table *table, uint32_t hash, size_t *at) {
  for (;; ++*at) {
    const uint64_t slot = table->slots[*at & (table->slot_count - 1)];
    if (LIKELY(slot >> 32 == hash) || !slot) return slot;
  }
}

static ALWAYS_INLINE bool holds(const struct group_table *table, uint8_t *entry, struct span identity) {
  return LIKELY(group_entry_of(entry)->identity_size == identity.size) &&
         LIKELY(bytes_mismatch(entry + table->fixed_size, identity.bytes, 0, identity.size) == identity.size);
}

uint8_t *group_table_find_one(const struct group_table *table, struct span identity, uint32_t hash) {
  uint64_t slot;
  for (size_t at = hash; (slot = probe(table, hash, &at)); at++)
    if (holds(table, entry_at(table, slot), identity)) return entry_at(table, slot);
  return NULL;
}

/* Three passes, so that the cache misses of each overlap. */
void group_table_find(const struct group_table *table, const struct span *identities, size_t count, uint32_t *hashes,
                      uint8_t **entries) {
  const struct group_table local = *table;
  for (size_t i = 0; i < count; i++) {
    hashes[i] = hash_of(identities[i]);
    __builtin_prefetch(&local.slots[hashes[i] & (local.slot_count - 1)]);
  }
  for (size_t i = 0; i < count; i++) {
    const uint64_t slot = probe(&local, hashes[i], &(size_t){hashes[i]});
    entries[i] = entry_at(&local, slot);
    __builtin_prefetch(entries[i], 1);
    __builtin_prefetch(entries[i] + local.fixed_size + BYTES_WINDOW - 1);
  }
  for (size_t i = 0; i < count; i++) {
    if (entries[i] == local.arena)
      entries[i] = NULL;
    else if (!holds(&local, entries[i], identities[i]))
      entries[i] = group_table_find_one(table, identities[i], hashes[i]);
  }
}

static void put_slot(struct group_table *table, uint64_t slot) {
  const size_t mask = table->slot_count - 1;
  size_t at = (size_t)(slot >> 32) & mask;
  while (table->slots[at]) at = (at + 1) & mask;
  table->slots[at] = slot;
}

static void grow(struct group_table *table) {
  uint64_t *const old = table->slots;
  const size_t old_count = table->slot_count;
  table->slot_count = size_min(SLOT_GROWTH * old_count, table->most_slots);
  table->slots = map_slots(table->slot_count);
  for (size_t i = 0; i < old_count; i++)
    if (old[i]) put_slot(table, old[i]);
  memory_unmap(old, old_count * WORD);
}

/* Each collision costs a mispredicted branch, so slots that are in cache anyway are kept emptier. */
static bool is_crowded(const struct group_table *table) {
  return table->count >= table->slot_count / (table->slot_count <= CACHED_SLOTS ? 16 : 3);
}

static ALWAYS_INLINE uint8_t *append(uint8_t *at, struct span text) {
  bytes_copy(at, text.bytes, text.size);
  return at + text.size;
}

uint8_t *group_table_add(struct group_table *table, const struct group_spans *spans, uint32_t hash, uint64_t sequence) {
  const size_t size = size_round_up(
      table->fixed_size + spans->identity.size + spans->keys.size + spans->ties.size + spans->head.size, WORD);
  if (size > table->arena_size - table->used || table->count >= table->most_slots / 2) return NULL;
  if (is_crowded(table) && table->slot_count < table->most_slots) grow(table);
  uint8_t *const entry = table->arena + table->used;
  memset(entry, 0, table->fixed_size);
  *group_entry_of(entry) = (struct group_entry){.sequence = sequence,
                                                .identity_size = (uint16_t)spans->identity.size,
                                                .keys_size = (uint16_t)spans->keys.size,
                                                .ties_size = (uint16_t)spans->ties.size,
                                                .head_size = (uint16_t)spans->head.size};
  (void)append(append(append(append(entry + table->fixed_size, spans->identity), spans->keys), spans->ties),
               spans->head);
  put_slot(table, (uint64_t)hash << 32 | table->used / WORD);
  table->used += size;
  table->count++;
  return entry;
}

size_t group_table_capacity(const struct group_table *table) {
  return size_min(table->most_slots / 2, table->arena_size / (table->used / size_max(table->count, 1)));
}

uint8_t *group_table_next(const struct group_table *table, uint8_t *entry) {
  const size_t place =
      entry ? size_round_up((size_t)(span_end(group_table_spans(table, entry).head) - table->arena), WORD) : WORD;
  return place < table->used ? table->arena + place : NULL;
}
