#include "io/codec.h"

#include "base/report.h"

#include <zstd.h>
#include <zstd_errors.h>

int codec_lowest_level(void) { return ZSTD_minCLevel(); }
int codec_highest_level(void) { return ZSTD_maxCLevel(); }

/* zstd sizes its tables to the input, and the stronger levels keep several of them. */
size_t codec_memory(size_t frame_size, int level) {
  return level <= 1 ? 4 * frame_size : 24 * frame_size + (level > 8 ? 256 * KIB : 0);
}

bool codec_compress(struct codec *codec, struct span text, int level, size_t limit) {
  if (!codec->compressor && !(codec->compressor = ZSTD_createCCtx())) memory_exhausted();
  codec->packed.size = 0;
  const size_t result =
      ZSTD_compressCCtx(codec->compressor, buffer_reserve(&codec->packed, limit), limit, text.bytes, text.size, level);
  if (!ZSTD_isError(result)) {
    codec->packed.size = result;
    return true;
  }
  if (ZSTD_getErrorCode(result) == ZSTD_error_dstSize_tooSmall) return false;
  if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation) memory_exhausted();
  report_failure("cannot compress: %s", ZSTD_getErrorName(result));
}

bool codec_expand(struct codec *codec, struct span packed, uint8_t *bytes, size_t size) {
  if (!codec->decompressor && !(codec->decompressor = ZSTD_createDCtx())) memory_exhausted();
  return ZSTD_decompressDCtx(codec->decompressor, bytes, size, packed.bytes, packed.size) == size;
}

void codec_release(struct codec *codec) {
  /* Even a call that does nothing costs a page fault, which a small sort would notice. */
  if (codec->compressor) (void)ZSTD_freeCCtx(codec->compressor);
  if (codec->decompressor) (void)ZSTD_freeDCtx(codec->decompressor);
  buffer_release(&codec->packed);
  *codec = (struct codec){0};
}
