#include "io/long_text.h"

#include "base/checksum.h"
#include "base/memory.h"
#include "os/temp_file.h"

#include <pthread.h>

#define NO_LIMIT_ON_TEXTS (SIZE_MAX / 2)

/* A comparison mostly ends soon, so it reads little at first. */
#define FIRST_COMPARED (4 * KIB)
#define MOST_COMPARED (64 * KIB)

enum { TAIL_END = 0xff, PLACE_SIZE = sizeof(struct long_tail) + 1 };

size_t long_text_limit = NO_LIMIT_ON_TEXTS;

/* Offsets from memory_size on are in the file. */
static struct {
  pthread_mutex_t lock; /* for adding */
  const char *folder;
  uint8_t *memory;
  size_t memory_size;
  size_t memory_used;
  struct temp_file file;
} store = {.lock = PTHREAD_MUTEX_INITIALIZER};

void long_text_open(size_t limit, size_t memory, const char *folder) {
  long_text_limit = limit;
  store.folder = folder;
  store.memory_size = memory;
}

uint64_t long_text_close(void) {
  const uint64_t written = store.file.size;
  temp_file_close(&store.file);
  memory_unmap(store.memory, store.memory_size);
  store.memory = NULL;
  store.memory_used = 0;
  long_text_limit = NO_LIMIT_ON_TEXTS;
  return written;
}

bool long_text_is_in_use(void) { return store.memory_used > 0 || store.file.size > 0; }

struct long_tail long_tail_store(struct span tail) {
  struct long_tail place = {.size = tail.size};
  pthread_mutex_lock(&store.lock);
  const bool fits = tail.size <= store.memory_size - store.memory_used;
  if (fits) {
    if (!store.memory) store.memory = memory_map(store.memory_size, store.memory_size >= 4 * HUGE_PAGE);
    place.offset = store.memory_used;
    store.memory_used += tail.size;
  } else {
    if (!store.file.folder) temp_file_open(&store.file, store.folder);
    place.offset = store.memory_size + store.file.size;
    temp_file_append(&store.file, tail);
  }
  pthread_mutex_unlock(&store.lock);
  if (fits)
    memcpy(store.memory + place.offset, tail.bytes, tail.size);
  else
    place.checksum = checksum_of(tail, 0);
  return place;
}

static void read_tail(const struct long_tail *tail, size_t from, uint8_t *bytes, size_t size) {
  if (tail->offset < store.memory_size)
    memcpy(bytes, store.memory + tail->offset + from, size);
  else
    temp_file_read(&store.file, bytes, size, tail->offset - store.memory_size + from);
}

int long_tail_compare(struct span text, const struct long_tail *tail, size_t *shared) {
  const size_t common = size_min(text.size, (size_t)tail->size);
  struct buffer piece = {0};
  int order = 0;
  for (size_t step = FIRST_COMPARED; order == 0 && *shared < common; step = size_min(2 * step, MOST_COMPARED)) {
    const struct span own = span_first(span_after(text, *shared), size_min(step, common - *shared));
    read_tail(tail, *shared, buffer_reserve(&piece, own.size), own.size);
    const size_t same = bytes_mismatch(own.bytes, piece.bytes, 0, own.size);
    if (same < own.size) order = own.bytes[same] - piece.bytes[same];
    *shared += same;
  }
  buffer_release(&piece);
  return order ? order : (text.size > tail->size) - (text.size < tail->size);
}

void long_tail_append(struct buffer *stub, const struct long_tail *tail) {
  buffer_append(stub, (struct span){(const uint8_t *)tail, sizeof *tail});
  buffer_append_byte(stub, TAIL_END);
}

void long_text_append_stub(struct buffer *out, struct span text) {
  const struct long_tail tail = long_tail_store(span_after(text, long_text_limit));
  buffer_append(out, span_first(text, long_text_limit));
  long_tail_append(out, &tail);
}

void long_text_shorten_from(struct buffer *bytes, size_t start) {
  if (!long_text_exceeds(bytes->size - start)) return;
  const struct long_tail tail = long_tail_store(span_after(buffer_span(bytes), start + long_text_limit));
  bytes->size = start + long_text_limit;
  long_tail_append(bytes, &tail);
}

static struct long_tail tail_of(struct span stub) {
  INVARIANT(stub.size >= long_text_limit + PLACE_SIZE && span_end(stub)[-1] == TAIL_END);
  struct long_tail tail;
  memcpy(&tail, span_end(stub) - PLACE_SIZE, sizeof tail);
  return tail;
}

size_t long_text_size(struct span stub) {
  return long_text_exceeds(stub.size) ? long_text_limit + (size_t)tail_of(stub).size : stub.size;
}

void long_text_restore(struct buffer *out, struct span stub) {
  if (!long_text_exceeds(stub.size)) {
    buffer_append(out, stub);
    return;
  }
  const struct long_tail tail = tail_of(stub);
  uint8_t *const rest = mempcpy(buffer_reserve(out, long_text_size(stub)), stub.bytes, long_text_limit);
  read_tail(&tail, 0, rest, (size_t)tail.size);
  if (tail.offset >= store.memory_size && checksum_of((struct span){rest, (size_t)tail.size}, 0) != tail.checksum)
    temp_file_report_damage(&store.file);
  buffer_end_at(out, rest + tail.size);
}
