/* The key type "levels": a value's place in a list. */
#include "key/encoding.h"
#include "key/spec/levels.h"
#include "key/type/key_type.h"

/* A key is the place in one byte or, in a long list, in four; and this is added to its first. */
enum { FIRST_BYTE = 0x40, FEW_LEVELS = 0x80 };

static uint32_t place_of(const struct key *key, struct span text) {
  return levels_find(key->notation.levels, span_trim(span_trim_cr(text)));
}

/* The key in the top bytes, and its size in the lowest. */
static uint64_t word_of(const struct key *key, uint32_t place, uint64_t inversion) {
  const size_t size = key->notation.levels->places.count <= FEW_LEVELS ? 1 : sizeof place;
  return ((((uint64_t)place << (64 - 8 * size)) + ((uint64_t)FIRST_BYTE << 56)) ^ inversion << 8) | size;
}

static enum cell_result append(struct buffer *out, struct span text, const struct key *key,
                               struct key_context *context) {
  (void)context;
  const uint32_t place = place_of(key, text);
  if (place == LEVEL_UNKNOWN) return span_trim(span_trim_cr(text)).size == 0 ? CELL_EMPTY : CELL_OTHER;
  const uint64_t word = word_of(key, place, 0);
  bytes_store_big(buffer_reserve(out, sizeof word), word);
  out->size += word & 0xff;
  return CELL_VALUE;
}

static uint32_t encode_vector(const struct text_vector *texts, const struct key *key, const struct key_context *context,
                              uint64_t *words) {
  (void)context;
  uint32_t unsuited = 0;
  for (size_t i = 0; i < texts->count; i++) {
    const uint32_t place = place_of(key, text_vector_at(texts, i));
    unsuited |= (uint32_t)(place == LEVEL_UNKNOWN) << i;
    words[i] = word_of(key, place, key_inversion(key));
  }
  return unsuited;
}

static const struct notation_rules listed = {
    .noun = "among the levels", .advice = "add it to the file of --levels", .has_levels = true};

const struct key_type levels_type = {.name = "levels",
                                     .flag = 1 << 13,
                                     .traits = TRAIT_SKIPS_BLANKS | TRAIT_NEEDS_VERSION_2,
                                     .notation = &listed,
                                     .append = append,
                                     .encode_vector = encode_vector};
