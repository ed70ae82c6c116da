#include "io/text_encoder.h"

static void compress(void *context, struct span text) { compressor_write(context, text); }

void text_encoder_init(struct text_encoder *encoder, enum text_encoding encoding, struct compression_choice compression,
                       size_t threads, struct sink file) {
  *encoder = (struct text_encoder){.packed = file};
  if (compression.format) {
    encoder->compressor = compressor_create(compression, threads, file);
    encoder->packed = (struct sink){.write = compress, .context = encoder->compressor};
  }
  if (encoding != ENCODING_BYTES) encoder->utf16 = utf16_writer_create(encoding, encoder->packed);
}

void text_encoder_write(void *context, struct span text) {
  const struct text_encoder *const encoder = context;
  if (encoder->utf16)
    utf16_writer_write(encoder->utf16, text);
  else if (text.size > 0)
    sink_write(encoder->packed, text);
}

void text_encoder_finish(struct text_encoder *encoder) {
  if (encoder->utf16) utf16_writer_destroy(encoder->utf16);
  if (encoder->compressor) compressor_finish(encoder->compressor);
}
