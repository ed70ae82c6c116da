#include "io/long_text.h"

#include "base/checksum.h"
#include "base/memory.h"
#include "base/report.h"
#include "io/source.h"
#include "os/fd.h"
#include "os/temp_file.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

#define NO_LIMIT_ON_TEXTS (SIZE_MAX / 2)

/* A comparison mostly ends soon, so it reads little at first. */
#define FIRST_COMPARED (4 * KIB)
#define MOST_COMPARED (64 * KIB)

/* A tail's checksum is chained over blocks of this size, so that it can be read back a few at a time. */
#define CHECKED_BLOCK (16 * KIB)

enum { TAIL_END = 0xff, PLACE_SIZE = sizeof(struct long_tail) + 1 };

size_t long_text_limit = NO_LIMIT_ON_TEXTS;

struct lent_input {
  const char *name; /* NULL unless it is open */
  int descriptor;
  bool has_tails;
};

static _Thread_local struct long_origin own_origin;

/* Offsets from memory_size on are in the file. */
static struct {
  pthread_mutex_t lock; /* for adding */
  const char *folder;
  uint8_t *memory;
  size_t memory_size;
  size_t memory_used;
  struct temp_file file;
  struct lent_input *inputs; /* each is changed only by the thread that reads it */
  size_t input_count;
} store = {.lock = PTHREAD_MUTEX_INITIALIZER};

void long_text_open(size_t limit, size_t memory, const char *folder) {
  long_text_limit = limit;
  store.folder = folder;
  store.memory_size = memory;
}

void long_text_expect_inputs(size_t count) {
  store.inputs = memory_allocate_zeroed(count, sizeof *store.inputs);
  store.input_count = count;
}

void long_text_lend_input(size_t number, int descriptor, const char *name) {
  INVARIANT(number < store.input_count && !store.inputs[number].name);
  store.inputs[number] = (struct lent_input){.name = name, .descriptor = descriptor};
}

static void close_input(struct lent_input *input) {
  if (input->name && !fd_close(input->descriptor)) source_report_failure(input->name, errno);
  input->name = NULL;
}

void long_text_end_input(size_t number) {
  if (number < store.input_count && !store.inputs[number].has_tails) close_input(&store.inputs[number]);
}

void long_text_set_origin(struct long_origin origin) { own_origin = origin; }

uint64_t long_text_close(void) {
  for (; store.input_count > 0; store.input_count--) close_input(&store.inputs[store.input_count - 1]);
  free(store.inputs);
  store.inputs = NULL;
  const uint64_t written = store.file.size;
  temp_file_close(&store.file);
  memory_unmap(store.memory, store.memory_size);
  store.memory = NULL;
  store.memory_used = 0;
  long_text_limit = NO_LIMIT_ON_TEXTS;
  return written;
}

bool long_text_is_in_use(void) { return store.memory_used > 0 || store.file.size > 0; }

static uint64_t checksum_blocks(struct span text, uint64_t checksum) {
  for (size_t at = 0; at < text.size; at += CHECKED_BLOCK)
    checksum = checksum_of(span_first(span_after(text, at), CHECKED_BLOCK), checksum);
  return checksum;
}

struct long_tail long_tail_describe(struct span tail) {
  const uintptr_t distance = (uintptr_t)tail.bytes - (uintptr_t)own_origin.text.bytes;
  if (distance < own_origin.text.size && tail.size <= own_origin.text.size - distance)
    return (struct long_tail){.offset = own_origin.offset + distance, .size = tail.size, .input = own_origin.input + 1};
  return (struct long_tail){.size = tail.size, .checksum = checksum_blocks(tail, 0)};
}

struct long_tail long_tail_store(struct span tail, struct long_tail description) {
  struct long_tail place = description;
  if (place.input > 0) {
    store.inputs[place.input - 1].has_tails = true;
    return place;
  }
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
  if (fits) memcpy(store.memory + place.offset, tail.bytes, tail.size);
  return place;
}

static struct long_tail store_tail_of(struct span text) {
  const struct span tail = span_after(text, long_text_limit);
  return long_tail_store(tail, long_tail_describe(tail));
}

static void read_again(const struct lent_input *input, uint8_t *bytes, size_t size, uint64_t offset) {
  const ssize_t count = fd_read_at(input->descriptor, bytes, size, offset);
  if (count < 0) source_report_failure(input->name, errno);
  if ((size_t)count < size)
    report_failure("'%s' has become shorter while it was being merged (leave the inputs as they are until the end)",
                   input->name);
}

static void read_tail(const struct long_tail *tail, size_t from, uint8_t *bytes, size_t size) {
  if (tail->input > 0)
    read_again(&store.inputs[tail->input - 1], bytes, size, tail->offset + from);
  else if (tail->offset < store.memory_size)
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
  const struct long_tail tail = store_tail_of(text);
  buffer_append(out, span_first(text, long_text_limit));
  long_tail_append(out, &tail);
}

void long_text_shorten_from(struct buffer *bytes, size_t start) {
  if (!long_text_exceeds(bytes->size - start)) return;
  const struct long_tail tail = store_tail_of(span_after(buffer_span(bytes), start));
  bytes->size = start + long_text_limit;
  long_tail_append(bytes, &tail);
}

struct long_text long_text_of(struct span stub) {
  struct long_text text = {.head = span_first(stub, long_text_limit)};
  if (!long_text_exceeds(stub.size)) return text;
  INVARIANT(stub.size >= long_text_limit + PLACE_SIZE && span_end(stub)[-1] == TAIL_END);
  memcpy(&text.tail, span_end(stub) - PLACE_SIZE, sizeof text.tail);
  return text;
}

/* How much of a tail has been read back. */
struct progress {
  size_t size;
  uint64_t checksum;
};

/* Reads the next bytes: whole blocks, or all that is left. */
static void read_on(const struct long_tail *tail, struct progress *done, uint8_t *bytes, size_t size) {
  if (size == 0) return;
  read_tail(tail, done->size, bytes, size);
  done->size += size;
  if (tail->input > 0 || tail->offset < store.memory_size) return;
  done->checksum = checksum_blocks((struct span){bytes, size}, done->checksum);
  if (done->size == tail->size && done->checksum != tail->checksum) temp_file_report_damage(&store.file);
}

void long_text_append(struct buffer *out, struct long_text text) {
  uint8_t *const rest = buffer_reserve(out, long_text_size(text)) + text.head.size;
  buffer_append(out, text.head);
  read_on(&text.tail, &(struct progress){0}, rest, (size_t)text.tail.size);
  out->size += (size_t)text.tail.size;
}

/* Returns how many of `left` bytes the lane now has room for: all, or whole blocks. */
static size_t reserve_blocks(struct lane *lane, size_t left) {
  (void)lane_reserve(lane, size_min(left, CHECKED_BLOCK));
  const size_t room = (size_t)(lane->end - lane->at);
  return left <= room ? left : room / CHECKED_BLOCK * CHECKED_BLOCK;
}

void long_text_write(struct lane *lane, struct long_text text) {
  while (text.head.size > 0) {
    const size_t size = reserve_blocks(lane, text.head.size);
    lane->at = mempcpy(lane->at, text.head.bytes, size);
    text.head = span_after(text.head, size);
  }
  for (struct progress done = {0}; done.size < text.tail.size;) {
    const size_t size = reserve_blocks(lane, (size_t)text.tail.size - done.size);
    read_on(&text.tail, &done, lane->at, size);
    lane->at += size;
  }
}
