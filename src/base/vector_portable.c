/* The portable versions of the vector routines. */
#include "base/vector_kernel.h"

static ALWAYS_INLINE uint64_t match_portable(const uint8_t *block, uint8_t byte) {
  return bytes_match_portable(block, byte) | (uint64_t)bytes_match_portable(block + BYTES_WINDOW, byte) << BYTES_WINDOW;
}

static size_t count_portable(struct span text, uint8_t byte) { return vector_count_with(match_portable, text, byte); }

static enum csv_verdict judge_csv_portable(struct span text, struct csv_bytes csv, size_t most_separators) {
  return vector_judge_csv_with(match_portable, text, csv, most_separators);
}

static size_t find_unquoted_portable(struct span text, size_t from, struct csv_bytes csv, uint32_t *positions,
                                     size_t enough) {
  return vector_find_unquoted_with(match_portable, text, from, csv, positions, enough);
}

static size_t find_portable(struct span text, size_t from, uint8_t byte, uint32_t *positions, size_t enough) {
  return vector_find_with(match_portable, vector_list_block, text, from, byte, positions, enough);
}

struct translation vector_translate_portable(struct span text, const uint8_t *table, uint8_t *out) {
  struct translation done = {0};
  for (; done.read < text.size && (int8_t)text.bytes[done.read] > 0; done.read++) {
    const uint8_t result = table[text.bytes[done.read]];
    out[done.written] = result;
    done.written += result != 0;
  }
  return done;
}

static void rank_portable(const uint64_t *words, size_t count, uint8_t *ranks) {
  for (size_t i = 0; i < count; i++) {
    size_t less = 0;
    for (size_t j = 0; j < count; j++) less += words[j] < words[i];
    ranks[i] = (uint8_t)less;
  }
}

const struct vector_routines *vector_version(size_t number) {
  static const struct vector_routines portable = {"portable",
                                                  VECTOR_BASELINE,
                                                  count_portable,
                                                  find_portable,
                                                  find_unquoted_portable,
                                                  judge_csv_portable,
                                                  vector_translate_portable,
                                                  rank_portable,
                                                  16};
  return number == 0 ? &portable : vector_native_version(number - 1);
}

#if !defined BYTES_SSE2 && !defined BYTES_NEON
const struct vector_routines *vector_native_version(size_t number) {
  (void)number;
  return NULL;
}
#endif
