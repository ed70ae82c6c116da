/* The key type "length": how many of the locale's characters a text has. A byte that is part of none counts as one. */
#include "key/type/key_type.h"
#include "key/type/number.h"

#include <stdlib.h>
#include <wchar.h>

static size_t count_characters(struct span text) {
  if (MB_CUR_MAX == 1) return text.size;
  size_t count = 0;
  for (size_t at = 0; at < text.size; count++) {
    mbstate_t state = {0};
    const size_t size = text.bytes[at] < 0x80 ? 1 : mbrlen((const char *)text.bytes + at, text.size - at, &state);
    at += size <= text.size - at ? size : 1;
  }
  return count;
}

static uint8_t *encode(uint8_t *out, struct span text, struct key_context *context) {
  (void)context;
  const uint64_t word = number_short_word(count_characters(text), 0);
  bytes_store_big(out, word);
  return out + (word & 0xff);
}

const struct key_type length_type = {
    .name = "length", .flag = 1 << 15, .traits = TRAIT_CHARACTERS | TRAIT_NEEDS_VERSION_2, .encode = encode};
