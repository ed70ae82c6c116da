#include "io/stash.h"

#include "base/checksum.h"
#include "base/memory.h"

/* A comparison mostly ends soon, so it reads little at first. */
#define FIRST_COMPARED (4 * KIB)
#define MOST_COMPARED (64 * KIB)

void stash_release(struct stash *stash) {
  temp_file_close(&stash->file);
  memory_unmap(stash->memory, stash->memory_size + BYTES_PADDING);
}

static bool fits_in_memory(const struct stash *stash, struct span text) {
  return text.size <= stash->memory_size - stash->memory_used;
}

struct stashed_text stash_describe(struct stash *stash, struct span text) {
  return (struct stashed_text){stash, .size = text.size,
                               .checksum = fits_in_memory(stash, text) ? 0 : checksum_of_temp(text, 0)};
}

void stash_add_described(struct stashed_text *stashed, struct span text) {
  struct stash *const stash = stashed->stash;
  monitor_enter(&stash->adding);
  const bool fits = fits_in_memory(stash, text);
  if (fits) {
    if (!stash->memory)
      stash->memory = memory_map(stash->memory_size + BYTES_PADDING, stash->memory_size >= 4 * HUGE_PAGE);
    stashed->offset = atomic_fetch_add(&stash->memory_used, text.size);
  } else {
    stashed->offset = stash->memory_size + stash->file.size;
    temp_file_append(&stash->file, text);
  }
  monitor_leave(&stash->adding);
  if (fits) memcpy(stash->memory + stashed->offset, text.bytes, text.size);
  if (!fits && !stashed->checksum) stashed->checksum = checksum_of_temp(text, 0);
}

struct stashed_text stash_add(struct stash *stash, struct span text) {
  struct stashed_text stashed = stash_describe(stash, text);
  stash_add_described(&stashed, text);
  return stashed;
}

static void read_part(const struct stashed_text *stashed, size_t from, uint8_t *bytes, size_t size) {
  const struct stash *const stash = stashed->stash;
  if (stashed->offset < stash->memory_size)
    memcpy(bytes, stash->memory + stashed->offset + from, size);
  else
    temp_file_read(&stash->file, bytes, size, stashed->offset - stash->memory_size + from);
}

int stash_compare(struct span text, const struct stashed_text *stashed, size_t *shared) {
  const size_t common = size_min(text.size, (size_t)stashed->size);
  struct buffer piece = {0};
  int order = 0;
  for (size_t step = FIRST_COMPARED; order == 0 && *shared < common; step = size_min(2 * step, MOST_COMPARED)) {
    const struct span own = span_first(span_after(text, *shared), size_min(step, common - *shared));
    read_part(stashed, *shared, buffer_reserve(&piece, own.size), own.size);
    const size_t same = bytes_mismatch(own.bytes, piece.bytes, 0, own.size);
    if (same < own.size) order = own.bytes[same] - piece.bytes[same];
    *shared += same;
  }
  buffer_release(&piece);
  return order ? order : (text.size > stashed->size) - (text.size < stashed->size);
}

void stash_read(const struct stashed_text *stashed, struct stash_progress *done, uint8_t *bytes, size_t size) {
  if (size == 0) return;
  read_part(stashed, done->size, bytes, size);
  done->size += size;
  if (!stashed->checksum) return;
  done->checksum = checksum_of_temp((struct span){bytes, size}, done->checksum);
  if (done->size == stashed->size && done->checksum != stashed->checksum)
    temp_file_report_damage(&stashed->stash->file);
}

struct span stash_fetch(const struct stashed_text *stashed, struct buffer *scratch) {
  const size_t size = (size_t)stashed->size;
  if (stashed->offset < stashed->stash->memory_size)
    return (struct span){stashed->stash->memory + stashed->offset, size};
  buffer_reset(scratch, size);
  stash_read(stashed, &(struct stash_progress){0}, buffer_reserve(scratch, size), size);
  return (struct span){scratch->bytes, size};
}
