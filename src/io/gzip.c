/* gzip (RFC 1952). It is written as BGZF, the form of the SAM specification in which each member holds less than 64 KiB
 * and states its size. Any gzip reads that, tabix can index it, and threads can decode it side by side. */
#include "io/compression.h"

#include <libdeflate.h>
#include <stdlib.h>

#ifdef HAVE_LIBISAL
#include <isa-l/igzip_lib.h>
#else
#include <zlib.h>
#endif

enum {
  BGZF_HEADER_SIZE = 18, /* its last two bytes are the member's size less one */
  TRAILER_SIZE = 8,      /* a CRC and the text's size */
  BGZF_TEXT_SIZE = 0xff00,
  BGZF_MEMBER_LIMIT = 0x10000,
  MEMBERS_PER_PIECE = 4
};

/* An empty member. */
static const uint8_t end_marker[] = {0x1f, 0x8b, 8,    4, 0, 0, 0, 0, 0, 0xff, 6, 0, 'B', 'C',
                                     2,    0,    0x1b, 0, 3, 0, 0, 0, 0, 0,    0, 0, 0,   0};

struct decoder {
  struct libdeflate_decompressor *whole_members;
  bool is_within_member;
#ifdef HAVE_LIBISAL
  struct inflate_state stream;
#else
  z_stream stream;
#endif
};

static bool may_start(struct span start) { return compression_magic_agrees(start, "\x1f\x8b\x08", 3); }

#ifdef HAVE_LIBISAL
static void start_stream(struct decoder *decoder) {
  isal_inflate_init(&decoder->stream);
  decoder->stream.crc_flag = ISAL_GZIP;
}

static enum inflation run_stream(struct decoder *decoder) {
  if (isal_inflate(&decoder->stream) != ISAL_DECOMP_OK) return INFLATION_FAILS;
  return decoder->stream.block_state == ISAL_BLOCK_FINISH ? INFLATION_MEMBER_ENDS : INFLATION_GOES_ON;
}

static void end_stream(struct decoder *decoder) { (void)decoder; }
#else
static void start_stream(struct decoder *decoder) {
  enum { EXPECTS_GZIP = 16 };
  decoder->stream = (z_stream){0};
  if (inflateInit2(&decoder->stream, MAX_WBITS + EXPECTS_GZIP) != Z_OK) memory_exhausted();
}

static enum inflation run_stream(struct decoder *decoder) {
  const int result = inflate(&decoder->stream, Z_NO_FLUSH);
  if (result == Z_MEM_ERROR) memory_exhausted();
  if (result == Z_STREAM_END) return INFLATION_MEMBER_ENDS;
  return result == Z_OK || result == Z_BUF_ERROR ? INFLATION_GOES_ON : INFLATION_FAILS;
}

static void end_stream(struct decoder *decoder) { (void)inflateEnd(&decoder->stream); }
#endif

static void *create_decoder(void) {
  struct decoder *const decoder = memory_allocate(sizeof *decoder);
  decoder->whole_members = libdeflate_alloc_decompressor();
  if (!decoder->whole_members) memory_exhausted();
  decoder->is_within_member = false;
  start_stream(decoder);
  return decoder;
}

static enum inflation inflate_some(void *state, struct span *packed, struct buffer *text) {
  struct decoder *const decoder = state;
  /* RFC 1952 has a reader refuse reserved flags, since they may announce a field that it does not know. ISA-L does not.
   */
  enum { FLAGS_PLACE = 3, RESERVED_FLAGS = 0xe0 };
  if (!decoder->is_within_member && packed->size > FLAGS_PLACE && packed->bytes[FLAGS_PLACE] & RESERVED_FLAGS)
    return INFLATION_FAILS;
  decoder->stream.next_in = span_for_library(*packed);
  decoder->stream.avail_in = (uint32_t)packed->size;
  decoder->stream.next_out = text->bytes + text->size;
  decoder->stream.avail_out = (uint32_t)(text->capacity - text->size);
  const enum inflation result = run_stream(decoder);
  *packed = span_after(*packed, packed->size - decoder->stream.avail_in);
  buffer_end_at(text, decoder->stream.next_out);
  decoder->is_within_member = result != INFLATION_MEMBER_ENDS;
  if (result == INFLATION_MEMBER_ENDS) {
    end_stream(decoder);
    start_stream(decoder);
  }
  return result;
}

static size_t decoder_memory(const void *decoder) {
  (void)decoder;
  return sizeof(struct decoder) + 64 * KIB;
}

static void destroy_decoder(void *state) {
  struct decoder *const decoder = state;
  end_stream(decoder);
  libdeflate_free_decompressor(decoder->whole_members);
  free(decoder);
}

static size_t member_size(const uint8_t *header) {
  const bool is_bgzf = memcmp(header, end_marker, 4) == 0 && memcmp(header + 10, end_marker + 10, 6) == 0;
  const size_t size = (size_t)(header[BGZF_HEADER_SIZE - 2] | header[BGZF_HEADER_SIZE - 1] << 8) + 1;
  return is_bgzf && size >= BGZF_HEADER_SIZE + TRAILER_SIZE ? size : 0;
}

/* A larger claim is damage, which inflating then finds. */
static size_t text_size(struct span member) { return size_min(bytes_load32(span_end(member) - 4), BGZF_MEMBER_LIMIT); }

static bool inflate_member(void *state, struct span member, uint8_t *text) {
  size_t used = 0;
  return libdeflate_gzip_decompress_ex(((struct decoder *)state)->whole_members, member.bytes, member.size, text,
                                       text_size(member), &used, NULL) == LIBDEFLATE_SUCCESS &&
         used == member.size;
}

static size_t encoder_memory(int level) { return level < 10 ? MIB : 9 * MIB; }

static void deflate_piece(void **encoder, int level, struct span text, struct buffer *packed) {
  if (!*encoder) *encoder = libdeflate_alloc_compressor(level);
  if (!*encoder) memory_exhausted();
  while (text.size > 0) {
    const struct span part = span_first(text, BGZF_TEXT_SIZE);
    uint8_t *const member = buffer_reserve(packed, BGZF_MEMBER_LIMIT);
    /* It always fits, since deflate stores what it cannot shrink. */
    const size_t size = BGZF_HEADER_SIZE + TRAILER_SIZE +
                        libdeflate_deflate_compress(*encoder, part.bytes, part.size, member + BGZF_HEADER_SIZE,
                                                    BGZF_MEMBER_LIMIT - BGZF_HEADER_SIZE - TRAILER_SIZE);
    INVARIANT(size > BGZF_HEADER_SIZE + TRAILER_SIZE);
    memcpy(member, end_marker, BGZF_HEADER_SIZE);
    member[BGZF_HEADER_SIZE - 2] = (uint8_t)(size - 1);
    member[BGZF_HEADER_SIZE - 1] = (uint8_t)((size - 1) >> 8);
    bytes_store_little(member + size - TRAILER_SIZE,
                       (uint64_t)part.size << 32 | libdeflate_crc32(0, part.bytes, part.size));
    packed->size += size;
    text = span_after(text, part.size);
  }
}

static void destroy_encoder(void *encoder) { libdeflate_free_compressor(encoder); }

static const struct sized_members bgzf = {BGZF_HEADER_SIZE, member_size, text_size, inflate_member};

const struct compression_format gzip_compression = {.name = "gzip",
                                                    .written_as = "BGZF",
                                                    .suffixes = {".gz", ".bgz"},
                                                    .may_start = may_start,
                                                    .magic_size = 3,
                                                    .allows_padding = true,
                                                    .create_decoder = create_decoder,
                                                    .inflate = inflate_some,
                                                    .decoder_memory = decoder_memory,
                                                    .destroy_decoder = destroy_decoder,
                                                    .sized_members = &bgzf,
                                                    .lowest_level = 1,
                                                    .default_level = 6,
                                                    .highest_level = 12,
                                                    .piece_size = (size_t)MEMBERS_PER_PIECE * BGZF_TEXT_SIZE,
                                                    .encoder_memory = encoder_memory,
                                                    .deflate = deflate_piece,
                                                    .destroy_encoder = destroy_encoder,
                                                    .end_marker = {end_marker, sizeof end_marker}};
