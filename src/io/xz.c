/* xz, whose members are called streams. The library is optional. */
#include "io/compression.h"

static bool may_start(struct span start) { return compression_magic_agrees(start, "\xfd\x37\x7a\x58\x5a\x00", 6); }

#ifdef HAVE_LIBLZMA
#include <lzma.h>
#include <stdlib.h>

#define PIECE_SIZE MIB

static void start_stream(lzma_stream *stream) {
  if (lzma_stream_decoder(stream, UINT64_MAX, 0) != LZMA_OK) memory_exhausted();
}

static void *create_decoder(void) {
  lzma_stream *const stream = memory_allocate_zeroed(1, sizeof *stream);
  start_stream(stream);
  return stream;
}

static enum inflation inflate_some(void *decoder, struct span *packed, struct buffer *text) {
  lzma_stream *const stream = decoder;
  stream->next_in = packed->bytes;
  stream->avail_in = packed->size;
  stream->next_out = text->bytes + text->size;
  stream->avail_out = text->capacity - text->size;
  const lzma_ret result = lzma_code(stream, LZMA_RUN);
  *packed = span_after(*packed, packed->size - stream->avail_in);
  buffer_end_at(text, stream->next_out);
  if (result == LZMA_MEM_ERROR) memory_exhausted();
  if (result != LZMA_STREAM_END)
    return result == LZMA_OK || result == LZMA_BUF_ERROR ? INFLATION_GOES_ON : INFLATION_FAILS;
  start_stream(stream);
  return INFLATION_MEMBER_ENDS;
}

static size_t decoder_memory(const void *decoder) { return (size_t)lzma_memusage(decoder); }

static void destroy_decoder(void *decoder) {
  lzma_end(decoder);
  free(decoder);
}

static size_t encoder_memory(int level) {
  (void)level;
  return 13 * PIECE_SIZE;
}

static void deflate_piece(void **encoder, int level, struct span text, struct buffer *packed) {
  (void)encoder;
  lzma_options_lzma options;
  if (lzma_lzma_preset(&options, (uint32_t)level)) memory_exhausted();
  options.dict_size = (uint32_t)size_min(options.dict_size, PIECE_SIZE);
  lzma_filter filters[] = {{LZMA_FILTER_LZMA2, &options}, {LZMA_VLI_UNKNOWN, NULL}};
  (void)buffer_reserve(packed, lzma_stream_buffer_bound(text.size));
  if (lzma_stream_buffer_encode(filters, LZMA_CHECK_CRC64, NULL, text.bytes, text.size, packed->bytes, &packed->size,
                                packed->capacity) != LZMA_OK)
    memory_exhausted();
}
#endif

const struct compression_format xz_compression = {.name = "xz",
                                                  .suffixes = {".xz"},
                                                  .library = "liblzma",
                                                  .may_start = may_start,
                                                  .magic_size = 6,
                                                  .allows_padding = true,
                                                  .lowest_level = 0,
                                                  .default_level = 6,
                                                  .highest_level = 9,
#ifdef HAVE_LIBLZMA
                                                  .create_decoder = create_decoder,
                                                  .inflate = inflate_some,
                                                  .decoder_memory = decoder_memory,
                                                  .destroy_decoder = destroy_decoder,
                                                  .piece_size = PIECE_SIZE,
                                                  .encoder_memory = encoder_memory,
                                                  .deflate = deflate_piece
#endif
};
