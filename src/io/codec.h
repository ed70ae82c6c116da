/* Compression of frames. A codec holds one thread's working memory; all zero is a new one. */
#ifndef OVCSORT_IO_CODEC_H
#define OVCSORT_IO_CODEC_H

#include "base/buffer.h"

struct codec {
  struct ZSTD_CCtx_s *compressor;
  struct ZSTD_DCtx_s *decompressor;
  struct buffer packed; /* a compressed frame */
};

/* The range of levels that zstd has. */
int codec_lowest_level(void);
int codec_highest_level(void);

/* About the most that a codec takes for frames of this size. */
size_t codec_memory(size_t frame_size, int level);

/* Compresses into codec->packed. Returns false if the result would not fit in `limit` bytes. */
bool codec_compress(struct codec *codec, struct span text, int level, size_t limit);

/* Returns false unless that gives exactly `size` bytes. */
bool codec_expand(struct codec *codec, struct span packed, uint8_t *bytes, size_t size);
void codec_release(struct codec *codec);

#endif
