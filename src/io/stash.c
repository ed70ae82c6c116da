#include "io/stash.h"

#include "base/checksum.h"
#include "base/memory.h"

#include <stdlib.h>

/* A comparison mostly ends soon, so it reads little at first. */
#define FIRST_COMPARED (4 * KIB)
#define MOST_COMPARED (64 * KIB)

void stash_expect_lent_files(struct stash *stash, size_t count) {
  stash->lent_files = memory_allocate_zeroed(count, sizeof *stash->lent_files);
  stash->lent_count = count;
}

void stash_release(struct stash *stash) {
  for (size_t i = 0; i < stash->lent_count; i++) lent_file_close(&stash->lent_files[i]);
  free(stash->lent_files);
  temp_file_close(&stash->file);
  memory_unmap(stash->memory, stash->memory_size + BYTES_PADDING);
}

static bool fits_in_memory(const struct stash *stash, struct span text) {
  return text.size <= stash->memory_size - stash->memory_used;
}

struct stashed_text stash_describe(struct stash *stash, struct span text, struct stash_origin origin) {
  const uintptr_t distance = (uintptr_t)text.bytes - (uintptr_t)origin.text.bytes;
  if (distance < origin.text.size && text.size <= origin.text.size - distance)
    return (struct stashed_text){stash, origin.offset + distance, text.size, checksum_of_temp(text, 0),
                                 (uint32_t)origin.file + 1};
  return (struct stashed_text){stash, .size = text.size,
                               .checksum = fits_in_memory(stash, text) ? 0 : checksum_of_temp(text, 0)};
}

void stash_add_described(struct stashed_text *stashed, struct span text) {
  if (stashed->lent_number > 0) return;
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

struct stashed_text stash_add_from(struct stash *stash, struct span text, struct stash_origin origin) {
  struct stashed_text stashed = stash_describe(stash, text, origin);
  stash_add_described(&stashed, text);
  return stashed;
}

static const struct lent_file *lent_file_of(const struct stashed_text *stashed) {
  return stashed->lent_number > 0 ? &stashed->stash->lent_files[stashed->lent_number - 1] : NULL;
}

static bool is_in_memory(const struct stashed_text *stashed) {
  return stashed->lent_number == 0 && stashed->offset < stashed->stash->memory_size;
}

static void read_part(const struct stashed_text *stashed, size_t from, uint8_t *bytes, size_t size) {
  const struct stash *const stash = stashed->stash;
  if (is_in_memory(stashed))
    memcpy(bytes, stash->memory + stashed->offset + from, size);
  else if (lent_file_of(stashed))
    lent_file_read(lent_file_of(stashed), bytes, size, stashed->offset + from);
  else
    temp_file_read(&stash->file, bytes, size, stashed->offset - stash->memory_size + from);
}

void stash_read(const struct stashed_text *stashed, struct stash_progress *done, uint8_t *bytes, size_t size) {
  if (size == 0) return;
  read_part(stashed, done->size, bytes, size);
  done->size += size;
  if (is_in_memory(stashed)) return;
  done->checksum = checksum_of_temp((struct span){bytes, size}, done->checksum);
  if (done->size < stashed->size || done->checksum == stashed->checksum) return;
  if (lent_file_of(stashed)) lent_file_report_change(lent_file_of(stashed));
  temp_file_report_damage(&stashed->stash->file);
}

static void check_whole(const struct stashed_text *stashed, struct buffer *piece) {
  for (struct stash_progress done = {0}; done.size < stashed->size;)
    stash_read(stashed, &done, buffer_reserve(piece, MOST_COMPARED),
               size_min(MOST_COMPARED, (size_t)stashed->size - done.size));
}

/* It reads only a part, which has no checksum. Others can write to a lent file, so if they have, all is checked. */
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
  if (lent_file_of(stashed) && lent_file_was_written(lent_file_of(stashed))) check_whole(stashed, &piece);
  buffer_release(&piece);
  return order ? order : (text.size > stashed->size) - (text.size < stashed->size);
}

struct span stash_fetch(const struct stashed_text *stashed, struct buffer *scratch) {
  const size_t size = (size_t)stashed->size;
  if (is_in_memory(stashed)) return (struct span){stashed->stash->memory + stashed->offset, size};
  buffer_reset(scratch, size);
  stash_read(stashed, &(struct stash_progress){0}, buffer_reserve(scratch, size), size);
  return (struct span){scratch->bytes, size};
}
