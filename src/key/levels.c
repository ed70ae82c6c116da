#include "key/levels.h"

#include "base/checksum.h"
#include "base/report.h"
#include "format/dialect.h"
#include "io/decompressor.h"
#include "io/utf16.h"

#include <stdlib.h>

#define LARGEST_FILE (256 * MIB)

struct level_slot {
  uint32_t start; /* in the list */
  uint32_t size;  /* 0 if the slot is empty */
  uint32_t place;
};

static struct level_slot *slot_for(const struct levels *levels, struct span text) {
  for (size_t at = (size_t)checksum_of(text, 0);; at++) {
    struct level_slot *const slot = &levels->slots[at & levels->slot_mask];
    if (slot->size == 0 || span_equal((struct span){levels->list.bytes + slot->start, slot->size}, text)) return slot;
  }
}

void levels_init(struct levels *levels, struct span lines) {
  size_t line_count = 1;
  for (size_t at = 0; at < lines.size; at++) line_count += lines.bytes[at] == '\n';
  size_t slot_count = 4;
  while (slot_count < 2 * line_count) slot_count *= 2;
  *levels =
      (struct levels){.slots = memory_allocate_zeroed(slot_count, sizeof *levels->slots), .slot_mask = slot_count - 1};
  while (lines.size > 0) {
    const struct span line = span_first(lines, span_find(lines, '\n'));
    const struct span level = span_trim(span_trim_cr(span_first(line, span_find(line, '\t'))));
    lines = span_after(lines, size_min(line.size + 1, lines.size));
    struct level_slot *const slot = slot_for(levels, level);
    if (level.size == 0 || slot->size > 0) continue;
    *slot = (struct level_slot){(uint32_t)levels->list.size, (uint32_t)level.size, levels->count++};
    buffer_append(&levels->list, level);
    buffer_append_byte(&levels->list, '\n');
  }
}

void levels_read_file(struct levels *levels, const char *name) {
  static const struct decompressor_limits limits = {0};
  const struct span byte_order_mark = span_of_string("\xef\xbb\xbf");
  struct source *const source = source_open(name);
  const struct compression_format *const compression = compression_of_source(source);
  if (compression) (void)decompressor_attach(source, compression, &limits);
  (void)utf16_detect(source);
  const struct span text = source_peek(source, LARGEST_FILE + 1);
  if (text.size > LARGEST_FILE) report_failure("%s: a list of levels may have up to 256 MiB", name);
  levels_init(levels, span_after(text, span_starts_with(text, byte_order_mark) ? byte_order_mark.size : 0));
  if (levels->count == 0) report_failure("%s: it lists no level (write one on each line)", name);
  source_close(source);
}

void levels_release(struct levels *levels) {
  buffer_release(&levels->list);
  free(levels->slots);
}

uint32_t levels_find(const struct levels *levels, struct span text) {
  const struct level_slot *const slot = slot_for(levels, text);
  return slot->size > 0 ? slot->place : LEVEL_UNKNOWN;
}

bool levels_equal(const struct levels *a, const struct levels *b) {
  return a == b || (a && b && span_equal(buffer_span(&a->list), buffer_span(&b->list)));
}
