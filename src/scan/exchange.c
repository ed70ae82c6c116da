#include "scan/exchange.h"

#include "base/memory.h"
#include "os/thread.h"

#include <stdatomic.h>
#include <stdlib.h>

/* Records that a thread gathers in all, and for one receiver at least. A larger parcel takes a lock less often, and
 * more of the cache. */
enum { MOST_GATHERED = 8192, LEAST_PARCEL = 32, MOST_MEMBERS = MOST_GATHERED / LEAST_PARCEL };

/* An inbox holds a record for each this many bytes of a table. It should last while its owner grows the table, or has
 * lost its core to another thread. */
enum { TABLE_BYTES_PER_INBOX_RECORD = 512 };

/* Records between the parcels and each inbox, so that a read past the end of one meets nothing that is being written.
 */
enum { GAP = BYTES_PADDING / sizeof(struct short_record) };

struct exchange_member {
  _Alignas(2 * CACHE_LINE) struct monitor monitor;
  /* Guarded by the monitor, though the owner may read `waiting` at any time: */
  struct short_record *inbox;
  atomic_size_t waiting;
  bool is_open;
  /* The owner's alone: */
  _Alignas(2 * CACHE_LINE) struct exchange *exchange;
  struct group_table *table;
  struct short_record *spare_inbox;
  struct short_record *parcels; /* one for each member */
  uint32_t parcel_sizes[MOST_MEMBERS];
};

struct exchange {
  struct exchange_member *members;
  size_t count;
  size_t parcel_capacity;
  size_t inbox_capacity;
  atomic_size_t joined;
};

struct exchange *exchange_create(size_t threads, size_t table_memory) {
  if (threads > MOST_MEMBERS) return NULL;
  struct exchange *const exchange = memory_allocate(sizeof *exchange);
  *exchange = (struct exchange){.members = memory_allocate_private(threads * sizeof *exchange->members),
                                .count = threads,
                                .parcel_capacity = size_min(MOST_GATHERED / threads, GROUP_TABLE_MOST_COUNTED),
                                .inbox_capacity = table_memory / TABLE_BYTES_PER_INBOX_RECORD};
  for (size_t i = 0; i < threads; i++) exchange->members[i].monitor = MONITOR_INITIALIZER;
  return exchange;
}

void exchange_destroy(struct exchange *exchange) {
  free(exchange->members);
  free(exchange);
}

size_t exchange_most_pending(const struct exchange *exchange) {
  return exchange->count * exchange->parcel_capacity + (exchange->count > 1 ? 2 * exchange->inbox_capacity : 0);
}

size_t exchange_member_memory(const struct exchange *exchange) {
  return (exchange_most_pending(exchange) + (size_t)3 * GAP) * sizeof(struct short_record);
}

struct exchange_member *exchange_join(struct exchange *exchange, uint8_t *memory, struct group_table *table) {
  struct exchange_member *const member = &exchange->members[exchange->joined++];
  member->exchange = exchange;
  member->table = table;
  member->parcels = (void *)memory;
  if (exchange->count == 1) return member;
  member->spare_inbox = member->parcels + exchange->count * exchange->parcel_capacity + GAP;
  member->inbox = member->spare_inbox + exchange->inbox_capacity + GAP;
  return member;
}

static void set_open(struct exchange_member *member, bool is_open) {
  monitor_enter(&member->monitor);
  member->is_open = is_open;
  monitor_leave(&member->monitor);
}

void exchange_open(struct exchange_member *member) { set_open(member, true); }

static bool deliver(struct exchange_member *receiver, const struct short_record *parcel, size_t size) {
  monitor_enter_eagerly(&receiver->monitor);
  const size_t waiting = receiver->waiting;
  const bool fits = receiver->is_open && waiting + size <= receiver->exchange->inbox_capacity;
  if (fits) {
    memcpy(receiver->inbox + waiting, parcel, size * sizeof *parcel);
    atomic_store_explicit(&receiver->waiting, waiting + size, memory_order_relaxed);
  }
  monitor_leave(&receiver->monitor);
  return fits;
}

static NEVER_INLINE void send_parcel(struct exchange_member *member, size_t number) {
  struct exchange_member *const receiver = &member->exchange->members[number];
  const struct short_record *const parcel = member->parcels + number * member->exchange->parcel_capacity;
  const size_t size = member->parcel_sizes[number];
  member->parcel_sizes[number] = 0;
  if (size > 0 && (receiver == member || !deliver(receiver, parcel, size)))
    short_records_count(member->table, parcel, size, NULL);
}

size_t exchange_send(struct exchange_member *member, struct short_record *records, size_t count, uint16_t *numbers) {
  const size_t members = member->exchange->count;
  const size_t capacity = member->exchange->parcel_capacity;
  struct short_record *const parcels = member->parcels;
  size_t kept = 0;
  for (size_t i = 0; i < count; i++) {
    if (UNLIKELY(short_record_stands_in(&records[i]))) {
      records[kept] = records[i];
      numbers[kept++] = numbers[i];
      continue;
    }
    const size_t number = (size_t)((short_record_quick_hash(&records[i]) >> 32) * members >> 32);
    const size_t size = ++member->parcel_sizes[number];
    parcels[number * capacity + size - 1] = records[i];
    if (UNLIKELY(size == capacity)) send_parcel(member, number);
  }
  return kept;
}

void exchange_receive(struct exchange_member *member) {
  if (atomic_load_explicit(&member->waiting, memory_order_relaxed) == 0) return;
  monitor_enter_eagerly(&member->monitor);
  struct short_record *const records = member->inbox;
  const size_t count = member->waiting;
  member->inbox = member->spare_inbox;
  atomic_store_explicit(&member->waiting, 0, memory_order_relaxed);
  monitor_leave(&member->monitor);
  member->spare_inbox = records;
  for (size_t first = 0; first < count; first += GROUP_TABLE_MOST_COUNTED)
    short_records_count(member->table, records + first, size_min(count - first, GROUP_TABLE_MOST_COUNTED), NULL);
}

void exchange_close(struct exchange_member *member) {
  for (size_t number = 0; number < member->exchange->count; number++) send_parcel(member, number);
  set_open(member, false);
  exchange_receive(member);
}
