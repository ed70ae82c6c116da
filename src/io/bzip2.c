/* bzip2. The library is optional. */
#include "io/compression.h"

/* Text may begin with "BZh" too, so the mark of the first block, or of the end, must follow the digit after that. */
static bool may_start(struct span start) {
  if (!compression_magic_agrees(start, "BZh", 3)) return false;
  if (start.size <= 3) return true;
  const struct span mark = span_after(start, 4);
  return byte_is_digit(start.bytes[3]) &&
         (compression_magic_agrees(mark, "1AY&SY", 6) || compression_magic_agrees(mark, "\x17\x72\x45\x38\x50\x90", 6));
}

#ifdef HAVE_LIBBZ2
#include <bzlib.h>
#include <stdlib.h>

/* A little less than the largest block. */
#define PIECE_SIZE (875 * KIB)

static void start_stream(bz_stream *stream) {
  *stream = (bz_stream){0};
  if (BZ2_bzDecompressInit(stream, 0, 0) != BZ_OK) memory_exhausted();
}

static void *create_decoder(void) {
  bz_stream *const stream = memory_allocate(sizeof *stream);
  start_stream(stream);
  return stream;
}

static enum inflation inflate_some(void *decoder, struct span *packed, struct buffer *text) {
  bz_stream *const stream = decoder;
  stream->next_in = span_for_library(*packed);
  stream->avail_in = (unsigned)packed->size;
  stream->next_out = (char *)text->bytes + text->size;
  stream->avail_out = (unsigned)(text->capacity - text->size);
  const int result = BZ2_bzDecompress(stream);
  *packed = span_after(*packed, packed->size - stream->avail_in);
  text->size = text->capacity - stream->avail_out;
  if (result == BZ_MEM_ERROR) memory_exhausted();
  if (result != BZ_STREAM_END) return result == BZ_OK ? INFLATION_GOES_ON : INFLATION_FAILS;
  (void)BZ2_bzDecompressEnd(stream);
  start_stream(stream);
  return INFLATION_MEMBER_ENDS;
}

static size_t decoder_memory(const void *decoder) {
  (void)decoder;
  return 3700 * KIB;
}

static void destroy_decoder(void *decoder) {
  (void)BZ2_bzDecompressEnd(decoder);
  free(decoder);
}

static size_t encoder_memory(int level) { return 400 * KIB + (size_t)level * 800 * KIB; }

static void deflate_piece(void **encoder, int level, struct span text, struct buffer *packed) {
  (void)encoder;
  unsigned size = (unsigned)(text.size + text.size / 64 + KIB);
  char *const out = (char *)buffer_reserve(packed, size);
  if (BZ2_bzBuffToBuffCompress(out, &size, span_for_library(text), (unsigned)text.size, level, 0, 0) != BZ_OK)
    memory_exhausted();
  packed->size += size;
}
#endif

const struct compression_format bzip2_compression = {.name = "bzip2",
                                                     .suffixes = {".bz2"},
                                                     .library = "libbz2",
                                                     .may_start = may_start,
                                                     .magic_size = 10,
                                                     .allows_padding = true,
                                                     .lowest_level = 1,
                                                     .default_level = 9,
                                                     .highest_level = 9,
#ifdef HAVE_LIBBZ2
                                                     .create_decoder = create_decoder,
                                                     .inflate = inflate_some,
                                                     .decoder_memory = decoder_memory,
                                                     .destroy_decoder = destroy_decoder,
                                                     .piece_size = PIECE_SIZE,
                                                     .encoder_memory = encoder_memory,
                                                     .deflate = deflate_piece
#endif
};
