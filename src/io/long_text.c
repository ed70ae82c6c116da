#include "io/long_text.h"

#include "base/report.h"

enum { PLACE_SIZE = sizeof(struct stashed_text) + 1 };

void long_text_end_stub(struct buffer *stub, const struct stashed_text *tail) {
  buffer_append(stub, (struct span){(const uint8_t *)tail, sizeof *tail});
  buffer_append_byte(stub, LONG_TAG_STUB);
}

static struct stashed_text store_tail_of(const struct long_writer *writer, struct span text) {
  return stash_add_from(&writer->store->tails, span_after(text, writer->limit), writer->origin);
}

void long_text_append_stub(const struct long_writer *writer, struct buffer *out, struct span text) {
  const struct stashed_text tail = store_tail_of(writer, text);
  buffer_append(out, span_first(text, writer->limit));
  long_text_end_stub(out, &tail);
}

void long_text_tag(const struct long_writer *writer, struct buffer *bytes, size_t start) {
  if (!long_writer_exceeds(writer, bytes->size - start)) {
    buffer_append_byte(bytes, LONG_TAG_WHOLE);
    return;
  }
  const struct stashed_text tail = store_tail_of(writer, span_after(buffer_span(bytes), start));
  bytes->size = start + writer->limit;
  long_text_end_stub(bytes, &tail);
}

struct long_text long_text_of_tagged(struct span tagged) {
  struct long_text text = {.head = span_first(tagged, tagged.size - 1)};
  if (span_end(tagged)[-1] == LONG_TAG_WHOLE) return text;
  memcpy(&text.tail, span_end(tagged) - PLACE_SIZE, sizeof text.tail);
  text.head.size = ((const struct long_store *)text.tail.stash)->limit;
  return text;
}

struct long_text long_text_of(struct span text, size_t limit) {
  if (text.size <= limit) return (struct long_text){.head = text};
  if (text.size < limit + PLACE_SIZE || span_end(text)[-1] != LONG_TAG_STUB)
    report_failure("internal error: a long record has lost its tag (do not use the output)");
  return long_text_of_tagged(text);
}

void long_text_append(struct buffer *out, struct long_text text) {
  uint8_t *const rest = buffer_reserve(out, long_text_size(text)) + text.head.size;
  buffer_append(out, text.head);
  stash_read(&text.tail, &(struct stash_progress){0}, rest, (size_t)text.tail.size);
  out->size += (size_t)text.tail.size;
}

/* Returns how many of `left` bytes the lane now has room for. Less than 16 KiB would not be worth a read. */
static size_t reserve_part(struct lane *lane, size_t left) {
  (void)lane_reserve(lane, size_min(left, 16 * KIB));
  return size_min(left, (size_t)(lane->end - lane->at));
}

void long_text_write(struct lane *lane, struct long_text text) {
  while (text.head.size > 0) {
    const size_t size = reserve_part(lane, text.head.size);
    lane->at = mempcpy(lane->at, text.head.bytes, size);
    text.head = span_after(text.head, size);
  }
  for (struct stash_progress done = {0}; done.size < text.tail.size;) {
    const size_t size = reserve_part(lane, (size_t)text.tail.size - done.size);
    stash_read(&text.tail, &done, lane->at, size);
    lane->at += size;
  }
}
