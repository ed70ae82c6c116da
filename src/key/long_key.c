#include "key/long_key.h"

#include "key/encoding.h"
#include "key/long_index.h"

void long_key_shorten(const struct long_writer *writer, struct buffer *bytes, size_t start) {
  struct buffer stub = {0};
  long_key_append_stub(writer, &stub, span_after(buffer_span(bytes), start));
  bytes->size = start;
  buffer_append(bytes, buffer_span(&stub));
  buffer_release(&stub);
}

void long_key_append_stub(const struct long_writer *writer, struct buffer *out, struct span text) {
  buffer_append(out, span_first(text, writer->limit));
  const struct stashed_text tail = long_index_label(writer, text, out);
  long_text_end_stub(out, &tail);
}

void long_key_append_plain(const struct long_writer *writer, struct buffer *out, struct span text,
                           struct plain_key form) {
  const size_t start = out->size;
  (void)encode_text_without(buffer_reserve(out, writer->limit), span_first(text, writer->limit), form.absent);
  out->size += writer->limit;
  const struct stashed_text tail = long_index_label(writer, text, out);
  if (form.is_inverted) encoding_invert(out->bytes + start, out->bytes + out->size);
  long_text_end_stub(out, &tail);
}

struct long_text long_key_plain_text(struct span key, size_t limit, struct plain_key form, struct buffer *scratch) {
  struct long_text text = long_text_of(key, limit);
  scratch->size = 0;
  text.head.size -= key.size <= limit;
  decode_text_without(buffer_reserve(scratch, text.head.size), text.head, form.absent,
                      form.is_inverted ? UINT8_MAX : 0);
  text.head.bytes = scratch->bytes;
  return text;
}
