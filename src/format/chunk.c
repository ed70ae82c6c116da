#include "format/chunk.h"

static const struct gap *gaps_of(const struct chunk *chunk) { return (const void *)chunk->gaps.bytes; }
static size_t gap_count(const struct chunk *chunk) { return chunk->gaps.size / sizeof(struct gap); }

static size_t count_gaps_before(const struct chunk *chunk, const uint8_t *at) {
  size_t low = 0;
  for (size_t high = gap_count(chunk); low < high;) {
    const size_t middle = low + (high - low) / 2;
    if (chunk->text.bytes + gaps_of(chunk)[middle].at <= at)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

static struct gap gap_before(const struct chunk *chunk, const uint8_t *at) {
  const size_t count = count_gaps_before(chunk, at);
  return count > 0 ? gaps_of(chunk)[count - 1] : (struct gap){0};
}

uint64_t chunk_position_of(const struct chunk *chunk, const uint8_t *at) {
  return chunk->position + (uint64_t)(at - chunk->text.bytes) + gap_before(chunk, at).bytes;
}

uint64_t chunk_line_of(const struct chunk *chunk, const uint8_t *at) {
  if (!chunk->line) return 0;
  const struct span before = span_between(chunk->text.bytes, at);
  return chunk->line + gap_before(chunk, at).lines +
         vector_select()->count(span_after(before, size_min(chunk->unbroken, before.size)), chunk->dialect.terminator);
}

void chunk_drop(struct chunk *chunk, struct buffer *drops) {
  const struct span *const spans = (const void *)drops->bytes;
  const size_t count = drops->size / sizeof *spans;
  if (count == 0) return;
  const struct vector_routines *const vector = vector_select();
  struct gap *const gaps = (void *)buffer_reserve(&chunk->gaps, count * sizeof *gaps);
  uint8_t *to = chunk->storage.bytes + (spans[0].bytes - chunk->storage.bytes);
  struct gap gap = {0};
  for (size_t i = 0; i < count; i++) {
    gap.at = (uint32_t)(to - chunk->text.bytes);
    gap.bytes += (uint32_t)spans[i].size;
    if (chunk->line) gap.lines += (uint32_t)vector->count(spans[i], chunk->dialect.terminator);
    gaps[i] = gap;
    const struct span kept =
        span_between(span_end(spans[i]), i + 1 < count ? spans[i + 1].bytes : span_end(chunk->text));
    to = (uint8_t *)memmove(to, kept.bytes, kept.size) + kept.size;
  }
  chunk->gaps.size = count * sizeof *gaps;
  chunk->text = span_between(chunk->text.bytes, to);
  chunk->unbroken = 0;
  buffer_release(drops);
}

void chunk_keep_rest(struct chunk *rest, const struct chunk *chunk, size_t taken) {
  const struct span text = span_after(chunk->text, taken);
  if (text.size == 0) {
    buffer_release(&rest->storage);
    buffer_release(&rest->gaps);
    rest->text = (struct span){0};
    return;
  }
  struct chunk kept = *chunk;
  kept.position = chunk_position_of(chunk, text.bytes);
  kept.line = chunk_line_of(chunk, text.bytes);
  kept.unbroken = 0;
  kept.storage = rest->storage;
  kept.charge = rest->charge;
  kept.gaps = (struct buffer){0};
  const struct gap passed = gap_before(chunk, text.bytes);
  for (size_t i = count_gaps_before(chunk, text.bytes); i < gap_count(chunk); i++) {
    const struct gap *const own = &gaps_of(chunk)[i];
    const struct gap gap = {own->at - (uint32_t)taken, own->bytes - passed.bytes, own->lines - passed.lines};
    buffer_append(&kept.gaps, (struct span){(const uint8_t *)&gap, sizeof gap});
  }
  buffer_release(&rest->gaps);
  if (chunk != rest) buffer_assign(&kept.storage, text);
  kept.text = chunk != rest ? buffer_span(&kept.storage) : text;
  *rest = kept;
}
