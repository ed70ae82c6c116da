/* What the versions of the vector routines share. Each supplies a function that matches one block. */
#ifndef OVCSORT_BASE_VECTOR_KERNEL_H
#define OVCSORT_BASE_VECTOR_KERNEL_H

#include "base/vector.h"

/* Text that the kernel has just copied is mostly past the level 2 cache. */
enum { VECTOR_FETCH_AHEAD = 2048 };

/* Bit i is set where block[i] is `byte`. */
typedef uint64_t vector_matcher(const uint8_t *block, uint8_t byte);

/* Lists `base` plus the number of each set bit, with VECTOR_BLOCK + 8 elements of room, and returns how many. */
typedef size_t vector_lister(uint64_t bits, size_t base, uint32_t *positions);

/* The bits of the block at `at` that stand for bytes of the text. */
static ALWAYS_INLINE uint64_t vector_within(struct span text, size_t at, uint64_t bits) {
  return LIKELY(text.size - at >= VECTOR_BLOCK) ? bits : bits & ~(UINT64_MAX << (text.size - at));
}

static ALWAYS_INLINE size_t vector_count_with(vector_matcher *match, struct span text, uint8_t byte) {
  size_t count = 0;
  for (size_t at = 0; at < text.size; at += VECTOR_BLOCK)
    count += (size_t)__builtin_popcountll(vector_within(text, at, match(text.bytes + at, byte)));
  return count;
}

/* Writes a fixed number of positions, real or not, since a loop over the real ones would mispredict. */
static ALWAYS_INLINE uint64_t vector_list_bits(uint64_t bits, size_t base, uint32_t *positions, size_t count) {
#pragma GCC unroll 8
  for (size_t i = 0; i < count; i++) {
    positions[i] = (uint32_t)base + (uint32_t)__builtin_ctzll(bits | UINT64_C(1) << 63);
    bits &= bits - 1;
  }
  return bits;
}

static ALWAYS_INLINE size_t vector_list_block(uint64_t bits, size_t base, uint32_t *positions) {
  const size_t count = (size_t)__builtin_popcountll(bits);
  bits = vector_list_bits(bits, base, positions, 3);
  for (positions += 3; bits; positions += 8) bits = vector_list_bits(bits, base, positions, 8);
  return count;
}

static ALWAYS_INLINE size_t vector_find_with(vector_matcher *match, vector_lister *list, struct span text, size_t from,
                                             uint8_t byte, uint32_t *positions, size_t enough) {
  size_t count = 0;
  for (size_t at = from; at < text.size && count < enough; at += VECTOR_BLOCK) {
    __builtin_prefetch(text.bytes + at + VECTOR_FETCH_AHEAD);
    count += list(match(text.bytes + at, byte), at, positions + count);
  }
  while (count > 0 && positions[count - 1] >= text.size) count--;
  return count;
}

/* Bit i of the result is the parity of bits 0 to i. */
static ALWAYS_INLINE uint64_t vector_running_parity(uint64_t bits) {
#pragma GCC unroll 6
  for (unsigned shift = 1; shift < 64; shift *= 2) bits ^= bits << shift;
  return bits;
}

/* What carries over from one block of CSV to the next. */
struct csv_state {
  uint64_t was_inside; /* all bits or none */
  uint64_t may_open;   /* 1 if a quote may open at the block's first byte */
  uint64_t is_escaped; /* 1 if that byte follows an escape */
};

#define CSV_AT_RECORD_START ((struct csv_state){.may_open = 1})

/* The bytes of a block that may divide CSV. */
struct csv_marks {
  uint64_t ends;
  uint64_t separators;
  uint64_t quotes;
  uint64_t escaped_ends;
};

/* An escape makes data of the byte after it, and so does not count if it is escaped itself. */
static ALWAYS_INLINE struct csv_marks vector_mark_csv(vector_matcher *match, struct span text, size_t at,
                                                      struct csv_bytes csv, struct csv_state *state) {
  const uint8_t *const block = text.bytes + at;
  __builtin_prefetch(block + VECTOR_FETCH_AHEAD);
  uint64_t escaped = 0;
  if (csv.escape) {
    uint64_t escapes = 0;
    for (uint64_t left = match(block, csv.escape) & ~state->is_escaped; left; left &= ~(escapes | escapes << 1))
      escapes |= left & -left;
    escaped = escapes << 1 | state->is_escaped;
    state->is_escaped = escapes >> 63;
  }
  const uint64_t ends = vector_within(text, at, match(block, csv.terminator));
  const uint64_t counted = vector_within(text, at, ~escaped);
  return (struct csv_marks){ends & counted, match(block, csv.separator) & counted,
                            csv.quote ? match(block, csv.quote) & counted : 0, ends & escaped};
}

/* Returns the bytes of a block that are inside quotes. `breaks` are its separators and terminators. Each quote toggles
 * the state, provided that it opens only at the start of a cell or right after closing. Any other is data: the first
 * such one is struck out of `quotes`, and the block is judged again. */
static ALWAYS_INLINE uint64_t vector_inside_quotes(struct csv_state *state, uint64_t breaks, uint64_t *quotes) {
  uint64_t inside;
  for (uint64_t strays;; *quotes ^= strays & -strays) {
    inside = vector_running_parity(*quotes) ^ state->was_inside;
    strays = *quotes & inside & ~((breaks | *quotes) << 1 | state->may_open);
    if (LIKELY(!strays)) break;
  }
  state->was_inside = -(inside >> 63);
  state->may_open = (breaks | *quotes) >> 63;
  return inside;
}

static ALWAYS_INLINE size_t vector_find_unquoted_with(vector_matcher *match, struct span text, size_t from,
                                                      struct csv_bytes csv, uint32_t *positions, size_t enough) {
  size_t count = 0;
  struct csv_state state = CSV_AT_RECORD_START;
  for (size_t at = from; at < text.size && count < enough; at += VECTOR_BLOCK) {
    struct csv_marks marks = vector_mark_csv(match, text, at, csv, &state);
    const uint64_t inside = vector_inside_quotes(&state, marks.ends | marks.separators, &marks.quotes);
    count += vector_list_block(marks.ends & ~inside, at, positions + count);
  }
  return count;
}

/* Takes the separators before the first of the ends, if there is one, and returns whether their record has too many. */
static ALWAYS_INLINE bool vector_end_record(uint64_t *ends, uint64_t *separators, size_t *count, size_t most) {
  const uint64_t own = *ends ^ (*ends - 1);
  *count += (size_t)__builtin_popcountll(*separators & own);
  const bool is_wide = *count > most;
  *count &= -(size_t)(*ends == 0);
  *separators &= ~own;
  *ends &= ~own;
  return is_wide;
}

static ALWAYS_INLINE enum csv_verdict vector_judge_blocks(vector_matcher *match, struct span text, struct csv_bytes csv,
                                                          size_t most_separators) {
  struct csv_state state = CSV_AT_RECORD_START;
  uint64_t closed_before = 0;
  uint64_t quoted_ends = 0;
  size_t count = 0;
  for (size_t at = 0; at < text.size; at += VECTOR_BLOCK) {
    const struct csv_marks marks = vector_mark_csv(match, text, at, csv, &state);
    uint64_t ends = marks.ends;
    uint64_t separators = marks.separators;
    uint64_t quotes = marks.quotes;
    const uint64_t inside = vector_inside_quotes(&state, ends | separators, &quotes);
    const uint64_t closing = quotes & ~inside;
    const uint64_t unexplained = (closing << 1 | closed_before) & ~(ends | separators | quotes);
    if (unexplained && unexplained & ~match(text.bytes + at, '\r')) return CSV_DOUBTFUL;
    closed_before = closing >> 63;
    quoted_ends |= (ends & inside) | marks.escaped_ends;
    ends &= ~inside;
    separators &= ~inside;
    /* Most blocks end at most two records, which then cost no branch. */
    bool is_wide = vector_end_record(&ends, &separators, &count, most_separators);
    do is_wide |= vector_end_record(&ends, &separators, &count, most_separators);
    while (ends);
    count += (size_t)__builtin_popcountll(separators);
    if (UNLIKELY(is_wide)) return CSV_DOUBTFUL;
  }
  return quoted_ends ? CSV_PLAIN : CSV_PLAIN_LINES;
}

/* The usual CSV gets a loop of its own, which knows that there are quotes and no escapes. */
static ALWAYS_INLINE enum csv_verdict vector_judge_csv_with(vector_matcher *match, struct span text,
                                                            struct csv_bytes csv, size_t most_separators) {
  if (csv.quote != '"' || csv.escape) return vector_judge_blocks(match, text, csv, most_separators);
  return vector_judge_blocks(match, text, (struct csv_bytes){csv.terminator, csv.separator, '"', 0}, most_separators);
}

/* For the versions that have no way to do better. */
struct translation vector_translate_portable(struct span text, const uint8_t *table, uint8_t *out);

/* The versions for this architecture that this processor runs, slowest first; NULL past the last. */
const struct vector_routines *vector_native_version(size_t number);

#endif
