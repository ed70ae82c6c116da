#include "io/text_encoder.h"

#include "base/bytes.h"

/* This much has its line ends restored at a time, so that it stays in cache. */
#define STEP (256 * KIB)

static void compress(void *context, struct span text) { compressor_write(context, text); }

void text_encoder_init(struct text_encoder *encoder, struct text_form form, struct compression_choice compression,
                       size_t threads, struct sink file) {
  *encoder = (struct text_encoder){.restores_lines = form.groups_lines, .packed = file};
  if (compression.format) {
    encoder->compressor = compressor_create(compression, threads, file);
    encoder->packed = (struct sink){.write = compress, .context = encoder->compressor};
  }
  if (form.encoding != ENCODING_BYTES) encoder->utf16 = utf16_writer_create(form.encoding, encoder->packed);
}

static void restore_lines(struct text_encoder *encoder, struct span text) {
  while (text.size > 0) {
    const struct span piece = span_first(text, STEP);
    uint8_t *const lines = buffer_reserve(&encoder->lines, piece.size);
    size_t at = 0;
    for (; at + sizeof(bytes_vector) <= piece.size; at += sizeof(bytes_vector)) {
      const bytes_vector bytes = bytes_load_vector(piece.bytes + at);
      bytes_store_vector(lines + at, bytes | ((bytes_vector)(bytes == 0) & '\n'));
    }
    for (; at < piece.size; at++) lines[at] = piece.bytes[at] ? piece.bytes[at] : '\n';
    sink_write(encoder->packed, (struct span){lines, piece.size});
    text = span_after(text, piece.size);
  }
}

void text_encoder_write(void *context, struct span text) {
  struct text_encoder *const encoder = context;
  if (encoder->restores_lines)
    restore_lines(encoder, text);
  else if (encoder->utf16)
    utf16_writer_write(encoder->utf16, text);
  else if (text.size > 0)
    sink_write(encoder->packed, text);
}

void text_encoder_finish(struct text_encoder *encoder) {
  buffer_release(&encoder->lines);
  if (encoder->utf16) utf16_writer_destroy(encoder->utf16);
  if (encoder->compressor) compressor_finish(encoder->compressor);
}
