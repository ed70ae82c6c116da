#include "io/long_store.h"

#include "base/checksum.h"
#include "base/memory.h"

/* A comparison mostly ends soon, so it reads little at first. */
#define FIRST_COMPARED (4 * KIB)
#define MOST_COMPARED (64 * KIB)

void long_store_init(struct long_store *store, size_t limit, size_t memory, const char *folder) {
  *store =
      (struct long_store){limit, folder, memory, .adding = MONITOR_INITIALIZER, .whole_texts = MONITOR_INITIALIZER};
}

void long_store_release(struct long_store *store) {
  temp_file_close(&store->file);
  memory_unmap(store->memory, store->memory_size);
}

static bool fits_in_memory(const struct long_store *store, struct span text) {
  return text.size <= store->memory_size - store->memory_used;
}

struct long_tail long_tail_describe(struct long_store *store, struct span text) {
  return (struct long_tail){store, .size = text.size,
                            .checksum = fits_in_memory(store, text) ? 0 : checksum_of_temp(text, 0)};
}

void long_tail_store(struct long_tail *tail, struct span text) {
  struct long_store *const store = tail->store;
  monitor_enter(&store->adding);
  const bool fits = fits_in_memory(store, text);
  if (fits) {
    if (!store->memory) store->memory = memory_map(store->memory_size, store->memory_size >= 4 * HUGE_PAGE);
    tail->offset = atomic_fetch_add(&store->memory_used, text.size);
  } else {
    if (!store->file.folder) temp_file_open(&store->file, store->folder);
    tail->offset = store->memory_size + store->file.size;
    temp_file_append(&store->file, text);
  }
  monitor_leave(&store->adding);
  if (fits) memcpy(store->memory + tail->offset, text.bytes, text.size);
  if (!fits && !tail->checksum) tail->checksum = checksum_of_temp(text, 0);
}

static void read_part(const struct long_tail *tail, size_t from, uint8_t *bytes, size_t size) {
  const struct long_store *const store = tail->store;
  if (tail->offset < store->memory_size)
    memcpy(bytes, store->memory + tail->offset + from, size);
  else
    temp_file_read(&store->file, bytes, size, tail->offset - store->memory_size + from);
}

int long_tail_compare(struct span text, const struct long_tail *tail, size_t *shared) {
  const size_t common = size_min(text.size, (size_t)tail->size);
  struct buffer piece = {0};
  int order = 0;
  for (size_t step = FIRST_COMPARED; order == 0 && *shared < common; step = size_min(2 * step, MOST_COMPARED)) {
    const struct span own = span_first(span_after(text, *shared), size_min(step, common - *shared));
    read_part(tail, *shared, buffer_reserve(&piece, own.size), own.size);
    const size_t same = bytes_mismatch(own.bytes, piece.bytes, 0, own.size);
    if (same < own.size) order = own.bytes[same] - piece.bytes[same];
    *shared += same;
  }
  buffer_release(&piece);
  return order ? order : (text.size > tail->size) - (text.size < tail->size);
}

void long_tail_read(const struct long_tail *tail, struct long_progress *done, uint8_t *bytes, size_t size) {
  if (size == 0) return;
  read_part(tail, done->size, bytes, size);
  done->size += size;
  if (!tail->checksum) return;
  done->checksum = checksum_of_temp((struct span){bytes, size}, done->checksum);
  if (done->size == tail->size && done->checksum != tail->checksum) temp_file_report_damage(&tail->store->file);
}
