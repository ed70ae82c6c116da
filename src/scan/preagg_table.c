#include "scan/preagg_table.h"

#include "base/checksum.h"

enum {
  FIRST_SLOTS = 1 << 12,
  AHEAD = 24, /* records by which a fetch precedes its use */
  LOOKAHEAD = 2 * AHEAD,
};

/* Entries start at multiples of this, so that a short one, which holds a whole struct, lies in one cache line. */
enum { UNIT = sizeof(struct preagg_entry) + sizeof(struct short_record) };

enum { PLACE_BITS = 21, PLACE_MASK = (1 << PLACE_BITS) - 1 };
_Static_assert(PREAGG_TABLE_MOST_MEMORY / UNIT <= PLACE_MASK + 1, "a slot can name every place");

static void clear_slots(struct preagg_table *table, size_t count) {
  table->slot_count = count;
  table->slots = (uint32_t *)(void *)table->arena - count;
  memset(table->slots, 0, count * sizeof *table->slots);
}

static void clear(struct preagg_table *table) {
  clear_slots(table, FIRST_SLOTS);
  table->used = table->yielded = UNIT;
  table->records = table->lookups = 0;
}

size_t preagg_table_slot_memory(size_t memory) {
  size_t size = FIRST_SLOTS * sizeof(uint32_t);
  while (size * 8 <= memory) size *= 2;
  return size;
}

void preagg_table_init(struct preagg_table *table, uint8_t *arena, size_t arena_size, size_t slot_memory) {
  *table =
      (struct preagg_table){.arena_size = arena_size - BYTES_PADDING, .most_slots = slot_memory / sizeof *table->slots};
  table->arena = arena;
  clear(table);
}

/* A short record takes a unit, and a long one less than that and twice its size. */
bool preagg_table_has_room(const struct preagg_table *table, size_t records, size_t text_size) {
  return 2 * (table->records + records) <= table->most_slots &&
         records * UNIT + 2 * text_size <= table->arena_size - table->used;
}

static size_t entry_size(size_t record_size) { return size_round_up(sizeof(struct preagg_entry) + record_size, UNIT); }
static ALWAYS_INLINE struct preagg_entry *entry_at(uint8_t *arena, uint32_t slot) {
  return (void *)(arena + (size_t)(slot & PLACE_MASK) * UNIT);
}
static ALWAYS_INLINE uint32_t tag_of(uint32_t hash) { return hash & ~(uint32_t)PLACE_MASK; }
static ALWAYS_INLINE struct short_record *short_record_of(struct preagg_entry *entry) { return (void *)(entry + 1); }
static uint32_t long_hash(struct span record) { return (uint32_t)checksum_of(record, 0); }

static uint32_t hash_of_entry(struct preagg_entry *entry) {
  return entry->size > SHORT_RECORD_LIMIT ? long_hash(preagg_entry_record(entry))
                                          : short_record_hash(short_record_of(entry));
}

static NEVER_INLINE void grow(struct preagg_table *table) {
  clear_slots(table, size_min(4 * table->slot_count, table->most_slots));
  uint32_t *const slots = table->slots;
  const size_t mask = table->slot_count - 1;
  for (size_t at = UNIT; at < table->used;) {
    uint32_t hashes[LOOKAHEAD];
    uint32_t places[LOOKAHEAD];
    size_t count = 0;
    for (; count < LOOKAHEAD && at < table->used; count++) {
      struct preagg_entry *const entry = entry_at(table->arena, places[count] = (uint32_t)(at / UNIT));
      hashes[count] = hash_of_entry(entry);
      __builtin_prefetch(&slots[hashes[count] & mask], 1);
      /* As a branch, this lets the next entry be read before this one's size is there. */
      at += LIKELY(entry->size <= SHORT_RECORD_LIMIT) ? UNIT : entry_size(entry->size);
    }
    for (size_t i = 0; i < count; i++) {
      size_t slot = hashes[i] & mask;
      while (slots[slot]) slot = (slot + 1) & mask;
      slots[slot] = tag_of(hashes[i]) | places[i];
    }
  }
}

static void make_slots_for(struct preagg_table *table, size_t more) {
  if (UNLIKELY(2 * (table->records + more) > table->slot_count)) grow(table);
}

/* A record that is being sought. */
struct lookup {
  const struct short_record *record;
  const struct record_origins *origins; /* or NULL */
  size_t number;                        /* among those */
};

static ALWAYS_INLINE bool is_long(struct lookup lookup) {
  return lookup.origins && short_record_stands_in(lookup.record);
}

static ALWAYS_INLINE struct span text_of(struct lookup lookup) {
  return record_series_at(lookup.origins->series, lookup.origins->numbers[lookup.number]);
}

static ALWAYS_INLINE bool holds(struct preagg_entry *entry, struct lookup lookup) {
  if (!is_long(lookup))
    return entry->size <= SHORT_RECORD_LIMIT && short_record_equal(short_record_of(entry), lookup.record);
  const struct span text = text_of(lookup);
  return entry->size == text.size &&
         bytes_mismatch(preagg_entry_record(entry).bytes, text.bytes, 0, text.size) == text.size;
}

static ALWAYS_INLINE void fill_entry(struct preagg_entry *entry, struct lookup lookup, uint32_t copies) {
  *entry = (struct preagg_entry){0, copies, (uint32_t)short_record_size(lookup.record)};
  *short_record_of(entry) = *lookup.record;
  if (!lookup.origins) return;
  const struct record_series *const series = lookup.origins->series;
  const struct span text = text_of(lookup);
  entry->sequence = series->sequence + (size_t)(text.bytes - series->text);
  entry->size = (uint32_t)text.size;
  if (is_long(lookup)) bytes_copy((uint8_t *)(entry + 1), text.bytes, text.size);
}

static ALWAYS_INLINE void count_record(struct preagg_table *table, struct lookup lookup, uint32_t hash,
                                       uint32_t copies) {
  const size_t mask = table->slot_count - 1;
  size_t slot = hash & mask;
  for (uint32_t found; (found = table->slots[slot]); slot = (slot + 1) & mask) {
    struct preagg_entry *const entry = entry_at(table->arena, found);
    if (tag_of(found) != tag_of(hash) || !holds(entry, lookup)) continue;
    entry->copies += copies;
    return;
  }
  table->slots[slot] = tag_of(hash) | (uint32_t)(table->used / UNIT);
  struct preagg_entry *const entry = entry_at(table->arena, table->slots[slot]);
  fill_entry(entry, lookup, copies);
  INVARIANT(table->used + entry_size(entry->size) <= table->arena_size && 2 * table->records < table->slot_count);
  table->used += entry_size(entry->size);
  table->records++;
}

/* The slot that most likely leads to a record with this hash; or an empty one. */
static ALWAYS_INLINE uint32_t likely_slot(const uint32_t *slots, size_t mask, uint32_t hash) {
  for (size_t slot = hash & mask;; slot = (slot + 1) & mask) {
    const uint32_t found = slots[slot];
    if (LIKELY(tag_of(found) == tag_of(hash)) || !found) return found;
  }
}

/* Long records are listed first, so that a mixture of sizes mispredicts no branch. Past their end, the hashes repeat.
 */
static ALWAYS_INLINE void hash_vector(const struct short_record *records, size_t count,
                                      const struct record_origins *origins, uint32_t *hashes) {
  uint16_t long_ones[PREAGG_VECTOR_LENGTH];
  size_t long_count = 0;
  for (size_t i = 0; i < count; i++) {
    hashes[i] = short_record_hash(&records[i]);
    if (origins) long_ones[long_count] = (uint16_t)i;
    long_count += is_long((struct lookup){&records[i], origins, i});
  }
  for (const uint16_t *i = long_ones; i < long_ones + long_count; i++)
    hashes[*i] = long_hash(text_of((struct lookup){&records[*i], origins, *i}));
  for (size_t i = 0; i < LOOKAHEAD; i++) hashes[count + i] = hashes[count - 1];
}

static ALWAYS_INLINE uint32_t fetch_entry(const struct preagg_table *table, uint32_t hash, bool may_be_long) {
  const uint32_t guess = likely_slot(table->slots, table->slot_count - 1, hash);
  __builtin_prefetch(entry_at(table->arena, guess));
  if (may_be_long) __builtin_prefetch((uint8_t *)entry_at(table->arena, guess) + UNIT);
  return guess;
}

/* Three stages follow each other through the records, so that slots and entries have been fetched by the time they are
 * read. */
static ALWAYS_INLINE void count_vector(struct preagg_table *table, const struct short_record *records, size_t count,
                                       const struct record_origins *origins, const uint32_t *copies) {
  uint32_t hashes[PREAGG_VECTOR_LENGTH + LOOKAHEAD];
  uint32_t guesses[PREAGG_VECTOR_LENGTH + AHEAD];
  const struct preagg_table fixed = *table; /* what stays as it is, in registers */
  const size_t mask = fixed.slot_count - 1;
  hash_vector(records, count, origins, hashes);
  for (size_t i = 0; i < LOOKAHEAD; i++) __builtin_prefetch(&fixed.slots[hashes[i] & mask]);
  for (size_t i = 0; i < AHEAD; i++) guesses[i] = fetch_entry(&fixed, hashes[i], origins);
  for (size_t i = 0; i < count; i++) {
    __builtin_prefetch(&fixed.slots[hashes[i + LOOKAHEAD] & mask]);
    guesses[i + AHEAD] = fetch_entry(&fixed, hashes[i + AHEAD], origins);
    const struct lookup lookup = {&records[i], origins, i};
    struct preagg_entry *const guess = entry_at(fixed.arena, guesses[i]);
    if (LIKELY(guesses[i] && holds(guess, lookup)))
      guess->copies += copies ? copies[i] : 1;
    else
      count_record(table, lookup, hashes[i], copies ? copies[i] : 1);
  }
}

void preagg_table_count(struct preagg_table *table, const struct short_record *records, size_t count,
                        const struct record_origins *origins) {
  if (count == 0) return;
  make_slots_for(table, count);
  table->lookups += count;
  if (origins)
    count_vector(table, records, count, origins, NULL);
  else
    count_vector(table, records, count, NULL, NULL);
}

void preagg_table_add_copies(struct preagg_table *table, const struct short_record *records, size_t count,
                             const uint32_t *copies) {
  if (count == 0) return;
  make_slots_for(table, count);
  count_vector(table, records, count, NULL, copies);
}

const struct preagg_entry *preagg_table_take(struct preagg_table *table) {
  if (table->yielded < table->used) {
    const struct preagg_entry *const entry = entry_at(table->arena, (uint32_t)(table->yielded / UNIT));
    table->yielded += entry_size(entry->size);
    return entry;
  }
  clear(table);
  return NULL;
}
