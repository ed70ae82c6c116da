#include "format/line_groups.h"

#include "base/memory.h"
#include "base/report.h"
#include "base/vector.h"

/* This much is decoded at a time, so that it stays in cache. */
#define STEP (128 * KIB)
enum { LINES_AT_A_TIME = 256 };

struct grouper {
  struct source_decoder decoder; /* first, so that the two convert */
  struct line_grouping grouping;
  struct matcher matcher;
  uint64_t first_record;
  size_t lines;            /* of the record at hand */
  struct buffer undecided; /* a line end that may yet end a record, and all that has been read after it */
};

static void refuse_zero(const char *name, struct span text) {
  if (span_find(text, '\0') < text.size)
    report_failure("%s: a line holds a NUL byte, which records of several lines cannot (save the file as UTF-8, or "
                   "remove those with tr -d '\\0')",
                   name);
}

static bool starts_record(struct grouper *self, const uint8_t *line, const uint8_t *end) {
  return pattern_matches(self->grouping.start, &self->matcher, span_trim_cr(span_between(line, end)));
}

/* Turns the line ends that end records into NUL. Returns how much of the text is certain. */
static size_t mark_ends(struct grouper *self, uint8_t *bytes, size_t size, bool is_all) {
  const struct span text = {bytes, size};
  const size_t wanted = self->grouping.lines;
  uint32_t ends[LINES_AT_A_TIME + VECTOR_FIND_SPARE];
  uint8_t *last = NULL;
  for (size_t count, from = 0; from < size && (count = vector_select()->find(text, from, '\n', ends, LINES_AT_A_TIME));
       from = ends[count - 1] + (size_t)1) {
    for (size_t i = 0; i < count; last = bytes + ends[i++]) {
      if (last && (wanted > 0 ? ++self->lines == wanted : starts_record(self, last + 1, bytes + ends[i]))) {
        *last = '\0';
        self->lines = 0;
      }
    }
  }
  if (!last) return size;
  const uint8_t *const end = span_end(text);
  if (!is_all && (wanted == 0 || last + 1 == end)) return (size_t)(last - bytes);
  if (last + 1 == end || (wanted > 0 ? ++self->lines == wanted : starts_record(self, last + 1, end))) {
    *last = '\0';
    self->lines = 0;
  }
  return size;
}

static bool decode(struct source_decoder *decoder, struct buffer *text) {
  struct grouper *const self = (void *)decoder;
  const size_t start = text->size;
  buffer_append(text, buffer_span(&self->undecided));
  size_t certain = 0;
  while (certain == 0 && !self->decoder.raw->ended) {
    if (text->size - start > RECORD_SIZE_LIMIT)
      report_failure("%s: a line is longer than the limit of 1 GiB", self->decoder.raw->name);
    /* A long line is searched again only each time that it has doubled. */
    const size_t wanted = size_max(STEP, text->size - start);
    uint8_t *const fresh = buffer_reserve(text, wanted);
    const size_t count = source_read(self->decoder.raw, fresh, wanted);
    refuse_zero(self->decoder.raw->name, (struct span){fresh, count});
    text->size += count;
    certain = mark_ends(self, text->bytes + start, text->size - start, self->decoder.raw->ended);
  }
  buffer_reset(&self->undecided, STEP);
  buffer_append(&self->undecided, span_after(buffer_span(text), start + certain));
  text->size = start + certain;
  return certain > 0;
}

static void release_grouper(struct source_decoder *decoder) {
  struct grouper *const self = (void *)decoder;
  matcher_release(&self->matcher);
  buffer_release(&self->undecided);
}

void line_groups_attach(struct record_source *source, struct header *header, struct line_grouping grouping) {
  struct grouper *const self = memory_allocate(sizeof *self);
  *self = (struct grouper){.decoder = {.decode = decode, .release = release_grouper}, .grouping = grouping};
  (void)buffer_reserve(&self->undecided, 0);
  source_decode(source->bytes, &self->decoder);
  self->first_record = source_position(self->decoder.raw);
  refuse_zero(self->decoder.raw->name, buffer_span(&header->text));
  for (size_t at = 0; at < header->text.size; at++)
    if (header->text.bytes[at] == '\n') header->text.bytes[at] = '\0';
  source->dialect.terminator = header->dialect.terminator = '\0';
  source->dialect.groups_lines = header->dialect.groups_lines = true;
  source->line = 1;
}

static void restart(struct grouper *self, uint64_t start, uint64_t end) {
  source_seek(self->decoder.raw, start, end);
  self->undecided.size = self->lines = 0;
}

/* The start of the first record at or after `position`, or the file's end. A pattern tells that from any line on, but
 * lines must be counted from a `known` start. */
static uint64_t boundary_from(struct grouper *self, uint64_t position, uint64_t known) {
  if (position <= known) return known;
  if (position >= self->decoder.raw->size) return self->decoder.raw->size;
  uint64_t reached = self->grouping.start ? position - 1 : known;
  restart(self, reached, UINT64_MAX);
  struct buffer text = {0};
  for (bool is_found = false; !is_found && decode(&self->decoder, &text); text.size = 0) {
    const struct span rest = span_after(buffer_span(&text), size_min(size_excess(position - 1, reached), text.size));
    const size_t found = span_find(rest, '\0');
    is_found = found < rest.size;
    reached += text.size - rest.size + found + is_found;
  }
  buffer_release(&text);
  return reached;
}

bool line_groups_slice(struct record_source *source, uint64_t start, uint64_t end) {
  struct grouper *const self = (void *)source->bytes->decoder;
  if (!self->decoder.raw->seekable) return false;
  start = boundary_from(self, start, self->first_record);
  source->is_cut = end < self->decoder.raw->size;
  if (source->is_cut) end = boundary_from(self, end, start);
  if (start != self->first_record) source->line = 0;
  restart(self, start, end);
  source_seek(source->bytes, 0, 0); /* It forgets what has been decoded. */
  return true;
}

bool line_groups_check(const struct chunk *chunk, struct span record, size_t lines, struct finding *finding,
                       const char *advice) {
  const size_t count = vector_select()->count(record, '\n') + 1;
  if (count != lines)
    finding_offer(finding, chunk, record.bytes, "the input ends after %zu of the record's %zu lines%s", count, lines,
                  advice);
  return count == lines;
}
