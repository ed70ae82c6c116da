#include "key/spec/levels.h"

#include "base/report.h"
#include "format/dialect.h"
#include "io/decompressor.h"
#include "io/utf16.h"

#define LARGEST_FILE (256 * MIB)

void levels_init(struct levels *levels, struct span lines) {
  *levels = (struct levels){0};
  while (lines.size > 0) {
    const struct span line = span_first(lines, span_find(lines, '\n'));
    const struct span level = span_trim(span_trim_cr(span_first(line, span_find(line, '\t'))));
    lines = span_after(lines, size_min(line.size + 1, lines.size));
    const size_t known = levels->places.count;
    if (level.size == 0 || text_set_add(&levels->places, level) < known) continue;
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
  if (levels->places.count == 0) report_failure("%s: it lists no level (write one on each line)", name);
  source_close(source);
}

void levels_release(struct levels *levels) {
  buffer_release(&levels->list);
  text_set_release(&levels->places);
}

uint32_t levels_find(const struct levels *levels, struct span text) {
  const size_t place = text_set_find(&levels->places, text);
  return place == TEXT_SET_NONE ? LEVEL_UNKNOWN : (uint32_t)place;
}

bool levels_equal(const struct levels *a, const struct levels *b) {
  return a == b || (a && b && span_equal(buffer_span(&a->list), buffer_span(&b->list)));
}
