/* Zstandard (RFC 8878), whose members are called frames. */
#include "io/compression.h"

#include <zstd.h>
#include <zstd_errors.h>

#define PIECE_SIZE MIB

/* A file may start with a skippable frame, whose first byte has four bits free. */
static bool may_start(struct span start) {
  return compression_magic_agrees(start, "\x28\xb5\x2f\xfd", 4) ||
         (start.bytes[0] >> 4 == 5 && compression_magic_agrees(span_after(start, 1), "\x2a\x4d\x18", 3));
}

static void *create_decoder(void) {
  ZSTD_DCtx *const decoder = ZSTD_createDCtx();
  /* zstd --long needs a larger window than the library allows by default. */
  if (!decoder || ZSTD_isError(ZSTD_DCtx_setParameter(decoder, ZSTD_d_windowLogMax,
                                                      ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound)))
    memory_exhausted();
  return decoder;
}

static enum inflation inflate_some(void *decoder, struct span *packed, struct buffer *text) {
  ZSTD_inBuffer in = {packed->bytes, packed->size, 0};
  ZSTD_outBuffer out = {text->bytes, text->capacity, text->size};
  const size_t result = ZSTD_decompressStream(decoder, &out, &in);
  if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation) memory_exhausted();
  if (ZSTD_getErrorCode(result) == ZSTD_error_dictionary_wrong) return INFLATION_NEEDS_DICTIONARY;
  if (ZSTD_isError(result)) return INFLATION_FAILS;
  *packed = span_after(*packed, in.pos);
  text->size = out.pos;
  return result == 0 ? INFLATION_MEMBER_ENDS : INFLATION_GOES_ON;
}

static size_t decoder_memory(const void *decoder) { return ZSTD_sizeof_DCtx(decoder); }
static void destroy_decoder(void *decoder) { (void)ZSTD_freeDCtx(decoder); }

static size_t encoder_memory(int level) { return (level <= 3 ? 2 : 20) * PIECE_SIZE; }

static void deflate_piece(void **encoder, int level, struct span text, struct buffer *packed) {
  if (!*encoder) *encoder = ZSTD_createCCtx();
  if (!*encoder || ZSTD_isError(ZSTD_CCtx_setParameter(*encoder, ZSTD_c_compressionLevel, level)) ||
      ZSTD_isError(ZSTD_CCtx_setParameter(*encoder, ZSTD_c_checksumFlag, 1)))
    memory_exhausted();
  const size_t room = ZSTD_compressBound(text.size);
  const size_t size = ZSTD_compress2(*encoder, buffer_reserve(packed, room), room, text.bytes, text.size);
  if (ZSTD_isError(size)) memory_exhausted();
  packed->size += size;
}

static void destroy_encoder(void *encoder) { (void)ZSTD_freeCCtx(encoder); }

const struct compression_format zstd_compression = {.name = "zstd",
                                                    .suffixes = {".zst"},
                                                    .may_start = may_start,
                                                    .magic_size = 4,
                                                    .create_decoder = create_decoder,
                                                    .inflate = inflate_some,
                                                    .decoder_memory = decoder_memory,
                                                    .destroy_decoder = destroy_decoder,
                                                    .lowest_level = 1,
                                                    .default_level = 3,
                                                    .highest_level = 22,
                                                    .piece_size = PIECE_SIZE,
                                                    .encoder_memory = encoder_memory,
                                                    .deflate = deflate_piece,
                                                    .destroy_encoder = destroy_encoder};
