#include "scan/group_table.h"

#include "base/checksum.h"
#include "base/memory.h"

enum {
  FIRST_SLOTS = 1024,
  SLOT_GROWTH = 4,
  SLOT_SHARE = 5,           /* they may take up to this part of the memory */
  CACHED_SLOTS = 16 * 1024, /* so many stay in the level 2 cache, with their entries */
  WORD_BITS = 3,
  LINE_UNIT_BITS = 5, /* so that the entry of a short line lies in one cache line */
};

static size_t unit_of(const struct group_table *table) { return (size_t)1 << table->unit_bits; }
static bool holds_lines(const struct group_table *table) { return table->unit_bits == LINE_UNIT_BITS; }

void group_table_init(struct group_table *table, size_t memory, size_t accumulators_size) {
  const bool is_of_lines = accumulators_size == GROUP_TABLE_OF_LINES;
  size_t most_slots = FIRST_SLOTS;
  while (2 * most_slots * sizeof *table->slots * SLOT_SHARE <= memory) most_slots *= 2;
  const size_t arena_size = size_max(size_excess(memory, most_slots * sizeof *table->slots), 4 * KIB);
  const bool is_huge = arena_size >= 8 * HUGE_PAGE;
  *table = (struct group_table){.arena = memory_map(arena_size + BYTES_PADDING, is_huge),
                                .arena_size = arena_size,
                                .fixed_size = is_of_lines ? sizeof(struct group_entry)
                                                          : GROUP_ACCUMULATORS_START + accumulators_size,
                                .unit_bits = is_of_lines ? LINE_UNIT_BITS : WORD_BITS,
                                .slots = memory_map(most_slots * sizeof *table->slots, is_huge),
                                .slot_count = FIRST_SLOTS,
                                .most_slots = most_slots};
  table->place_mask = (UINT32_C(1) << word_bit_length(arena_size >> table->unit_bits)) - 1;
  group_table_clear(table);
}

void group_table_release(struct group_table *table) {
  memory_unmap(table->arena, table->arena_size + BYTES_PADDING);
  memory_unmap(table->slots, table->most_slots * sizeof *table->slots);
}

void group_table_clear(struct group_table *table) {
  if (table->count > 0) memset(table->slots, 0, table->slot_count * sizeof *table->slots);
  table->used = unit_of(table);
  table->count = 0;
}

void group_table_shrink(struct group_table *table) {
  memory_discard(table->arena, table->arena_size);
  memory_discard(table->slots, table->most_slots * sizeof *table->slots);
}

static ALWAYS_INLINE uint64_t mix(uint64_t hash, struct span text) {
  uint64_t words[2];
  bytes_load_padded(text, words);
  hash = (hash ^ words[0]) * UINT64_C(0x9e3779b97f4a7c15);
  hash = ((hash ^ hash >> 32) + words[1]) * UINT64_C(0xd6e8feb86659fd93);
  return hash ^ hash >> 32;
}

/* Up to this many vectors of text are hashed without a branch. Keys vary more in size than the lines that repeat do. */
static ALWAYS_INLINE uint32_t hash_of(struct span identity, size_t vectors) {
  enum { VECTOR = sizeof(bytes_vector) };
  if (UNLIKELY(identity.size > vectors * VECTOR)) return (uint32_t)checksum_of(identity, 0);
  uint64_t hash = mix(identity.size, span_first(identity, VECTOR));
  if (vectors > 1) hash = mix(hash, (struct span){identity.bytes + VECTOR, size_excess(identity.size, VECTOR)});
  return (uint32_t)hash;
}

/* From `*at` on, the entry of the first slot that has this hash's bits; or the arena's start, if an empty one comes
 * first. */
static ALWAYS_INLINE uint8_t *probe(const struct group_table *table, uint32_t hash, size_t *at) {
  for (;; ++*at) {
    const uint32_t slot = table->slots[*at & (table->slot_count - 1)];
    if (LIKELY((slot ^ hash) <= table->place_mask) || !slot)
      return table->arena + ((size_t)(slot & table->place_mask) << table->unit_bits);
  }
}

/* A short identity is compared as one vector, since a wider read could reach into a cache line that was not fetched. */
static ALWAYS_INLINE bool holds(const struct group_table *table, uint8_t *entry, struct span identity) {
  const struct span own = group_table_identity(table, entry);
  if (UNLIKELY(own.size != identity.size)) return false;
  if (!holds_lines(table) || UNLIKELY(own.size > sizeof(bytes_vector)))
    return bytes_mismatch(own.bytes, identity.bytes, 0, own.size) == own.size;
  const bytes_vector differences = (bytes_load_vector(own.bytes) ^ bytes_load_vector(identity.bytes)) &
                                   bytes_load_vector(bytes_leading_mask(own.size));
  uint64_t words[2];
  memcpy(words, &differences, sizeof words);
  return LIKELY(!(words[0] | words[1]));
}

static ALWAYS_INLINE uint8_t *find(const struct group_table *table, struct span identity, uint32_t hash) {
  uint8_t *entry;
  for (size_t at = hash; (entry = probe(table, hash, &at)) != table->arena; at++)
    if (holds(table, entry, identity)) return entry;
  return NULL;
}

uint8_t *group_table_find_one(const struct group_table *table, struct span identity, uint32_t hash) {
  return find(table, identity, hash);
}

static ALWAYS_INLINE void fetch_slot(const struct group_table *table, uint32_t hash) {
  __builtin_prefetch(&table->slots[hash & (table->slot_count - 1)]);
}

/* Returns the entry that is most likely the one for this hash. */
static ALWAYS_INLINE uint8_t *fetch_entry(const struct group_table *table, uint32_t hash, size_t size) {
  uint8_t *const entry = probe(table, hash, &(size_t){hash});
  __builtin_prefetch(entry, 1);
  if (!holds_lines(table) || UNLIKELY(size > sizeof(bytes_vector)))
    __builtin_prefetch(entry + table->fixed_size + size_min(size, BYTES_WINDOW) - 1);
  return entry;
}

/* Three passes, so that the cache misses of each overlap. */
void group_table_find(const struct group_table *table, const struct span *identities, size_t count, uint32_t *hashes,
                      uint8_t **entries) {
  const struct group_table local = *table;
  for (size_t i = 0; i < count; i++) fetch_slot(&local, hashes[i] = hash_of(identities[i], 2));
  for (size_t i = 0; i < count; i++) entries[i] = fetch_entry(&local, hashes[i], identities[i].size);
  for (size_t i = 0; i < count; i++) {
    if (entries[i] == local.arena)
      entries[i] = NULL;
    else if (!holds(&local, entries[i], identities[i]))
      entries[i] = group_table_find_one(table, identities[i], hashes[i]);
  }
}

static ALWAYS_INLINE void put_slot(const struct group_table *table, uint8_t *entry) {
  const uint32_t hash = group_entry_of(entry)->hash;
  const size_t mask = table->slot_count - 1;
  size_t at = hash & mask;
  while (table->slots[at]) at = (at + 1) & mask;
  table->slots[at] = (hash & ~table->place_mask) | (uint32_t)((size_t)(entry - table->arena) >> table->unit_bits);
}

static ALWAYS_INLINE uint8_t *entry_after(const struct group_table *table, uint8_t *entry) {
  const struct span last =
      holds_lines(table) ? group_table_identity(table, entry) : group_table_spans(table, entry).head;
  return entry + (((size_t)(span_end(last) - entry) + unit_of(table) - 1) & -unit_of(table));
}

static NEVER_INLINE void grow(struct group_table *table) {
  enum { AT_ONCE = 32 };
  table->slot_count = size_min(SLOT_GROWTH * table->slot_count, table->most_slots);
  memset(table->slots, 0, table->slot_count * sizeof *table->slots);
  const struct group_table local = *table;
  for (uint8_t *entry = local.arena + unit_of(table); entry < local.arena + local.used;) {
    uint8_t *entries[AT_ONCE];
    size_t count = 0;
    for (; count < AT_ONCE && entry < local.arena + local.used; entry = entry_after(&local, entry))
      fetch_slot(&local, group_entry_of(entries[count++] = entry)->hash);
    for (size_t i = 0; i < count; i++) put_slot(&local, entries[i]);
  }
}

/* Each collision costs a mispredicted branch, so slots that are in cache anyway are kept emptier. */
static ALWAYS_INLINE void make_slots_for(struct group_table *table, size_t more) {
  while (UNLIKELY((table->count + more) * (table->slot_count <= CACHED_SLOTS ? 16 : 2) > table->slot_count) &&
         table->slot_count < table->most_slots)
    grow(table);
}

static ALWAYS_INLINE uint8_t *append(uint8_t *at, struct span text) {
  bytes_copy(at, text.bytes, text.size);
  return at + text.size;
}

/* Takes in the entry at the end of the arena, once all but its start has been written. */
static ALWAYS_INLINE uint8_t *add_entry(struct group_table *table, size_t identity_size, uint32_t hash,
                                        uint64_t sequence) {
  uint8_t *const entry = table->arena + table->used;
  *group_entry_of(entry) = (struct group_entry){sequence << 16 | identity_size, 0, hash};
  put_slot(table, entry);
  table->used = (size_t)(entry_after(table, entry) - table->arena);
  table->count++;
  INVARIANT(table->used <= table->arena_size && table->count <= table->most_slots / 2);
  return entry;
}

bool group_table_has_room(const struct group_table *table, size_t groups, size_t text_size) {
  return table->count + groups <= table->most_slots / 2 &&
         groups * (table->fixed_size + unit_of(table)) + text_size <= table->arena_size - table->used;
}

uint8_t *group_table_add(struct group_table *table, const struct group_spans *spans, uint32_t hash, uint64_t sequence) {
  if (!group_table_has_room(table, 1, spans->identity.size + spans->keys.size + spans->ties.size + spans->head.size))
    return NULL;
  make_slots_for(table, 1);
  uint8_t *const entry = memset(table->arena + table->used, 0, table->fixed_size);
  *(struct group_sizes *)(void *)(group_entry_of(entry) + 1) =
      (struct group_sizes){(uint16_t)spans->keys.size, (uint16_t)spans->ties.size, (uint16_t)spans->head.size};
  (void)append(append(append(append(entry + table->fixed_size, spans->identity), spans->keys), spans->ties),
               spans->head);
  return add_entry(table, spans->identity.size, hash, sequence);
}

/* The three passes of group_table_find follow each other through the lines, since these are too many to fetch at once.
 * They take the lines ahead to be as long as the present one, and to have the hash 0 past the last. */
void group_table_count(struct group_table *table, const struct span *identities, size_t count, const uint32_t *copies,
                       uint64_t origin) {
  enum { AHEAD = 24, FAR_AHEAD = 2 * AHEAD };
  uint32_t hashes[GROUP_TABLE_MOST_COUNTED + FAR_AHEAD];
  uint8_t *guesses[GROUP_TABLE_MOST_COUNTED + AHEAD];
  make_slots_for(table, count);
  struct group_table local = *table; /* in registers */
  local.fixed_size = sizeof(struct group_entry);
  local.unit_bits = LINE_UNIT_BITS;
  for (size_t i = 0; i < count; i++) hashes[i] = hash_of(identities[i], 1);
  memset(hashes + count, 0, FAR_AHEAD * sizeof *hashes);
  for (size_t i = 0; i < FAR_AHEAD; i++) fetch_slot(&local, hashes[i]);
  for (size_t i = 0; i < AHEAD; i++) guesses[i] = fetch_entry(&local, hashes[i], identities->size);
  for (size_t i = 0; i < count; i++) {
    const struct span line = identities[i];
    fetch_slot(&local, hashes[i + FAR_AHEAD]);
    guesses[i + AHEAD] = fetch_entry(&local, hashes[i + AHEAD], line.size);
    uint8_t *entry = guesses[i];
    if (UNLIKELY(entry == local.arena || !holds(&local, entry, line)) && !(entry = find(&local, line, hashes[i]))) {
      (void)append(local.arena + local.used + local.fixed_size, line);
      entry = add_entry(&local, line.size, hashes[i], origin + (uintptr_t)line.bytes);
    }
    group_entry_of(entry)->copies += copies ? copies[i] : 1;
  }
  table->used = local.used;
  table->count = local.count;
}

size_t group_table_capacity(const struct group_table *table) {
  return size_min(table->most_slots / 2, table->arena_size / (table->used / size_max(table->count, 1)));
}

uint8_t *group_table_next(const struct group_table *table, uint8_t *entry) {
  uint8_t *const next = entry ? entry_after(table, entry) : table->arena + unit_of(table);
  return next < table->arena + table->used ? next : NULL;
}
