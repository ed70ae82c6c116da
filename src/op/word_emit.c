#include "op/word_emit.h"

enum { STYLES = 1 << WORD_MOST_STYLE_BITS };

/* The lines of this many fit the smallest buffer of a lane. */
enum { LEAST_WORDS_AT_ONCE = 32 };

static uint64_t write_words(const struct word_format *format, const uint64_t *words, size_t count,
                            struct lane *output) {
  for (size_t done = 0; done < count;) {
    uint8_t *const at = lane_reserve(output, (size_t)LEAST_WORDS_AT_ONCE * WORD_LONGEST_LINE);
    const size_t taken = size_min(count - done, (size_t)(output->end - at) / WORD_LONGEST_LINE);
    output->at = format->codec->write(format, words + done, taken, at);
    done += taken;
  }
  return count;
}

/* The ordering's last resort. */
static int compare_lines(const struct plan *plan, uint64_t a, uint64_t b) {
  const struct word_format *const format = &plan->words;
  const uint64_t words[] = {a, b};
  uint8_t texts[COUNT_OF(words)][WORD_LONGEST_LINE + BYTES_PADDING];
  struct span lines[COUNT_OF(words)];
  for (size_t i = 0; i < COUNT_OF(words); i++) {
    uint8_t *const end = format->codec->write(format, words + i, 1, texts[i]) - 1;
    *end = '\0';
    lines[i] = span_between(texts[i], end);
  }
  const bool is_reversed = plan->orderings[LEFT].reverses_lines;
  return (plan->locale.collation ? collation_compare : span_compare)(lines[is_reversed], lines[!is_reversed]);
}

/* Orders words of one value by their lines. However many they are, they have few styles, so each is given the rank of
 * its style in place of the value, and sorted by that. */
static void order_styles(const struct plan *plan, struct word_array tied) {
  const unsigned style_bits = plan->words.codec->style_bits;
  const uint64_t value = tied.words[0] >> style_bits << style_bits;
  uint64_t styles = 0; /* a bit each */
  for (size_t i = 0; i < tied.count; i++) styles |= UINT64_C(1) << (tied.words[i] - value);
  uint8_t ranks[STYLES] = {0};
  for (uint64_t rest = styles; rest; rest &= rest - 1) {
    for (uint64_t later = rest & (rest - 1); later; later &= later - 1) {
      const unsigned a = (unsigned)__builtin_ctzll(rest);
      const unsigned b = (unsigned)__builtin_ctzll(later);
      const int order = compare_lines(plan, value + a, value + b);
      if (order != 0) ranks[order > 0 ? a : b]++;
    }
  }
  for (size_t i = 0; i < tied.count; i++)
    tied.words[i] += ((uint64_t)ranks[tied.words[i] - value] << style_bits) - value;
  word_sort(tied, style_bits);
  for (size_t i = 0; i < tied.count; i++) tied.words[i] = value + tied.words[i] % (UINT64_C(1) << style_bits);
}

/* Applies the last resort wherever a value has several spellings. */
static void resolve_ties(const struct plan *plan, struct word_array range) {
  const uint64_t greatest_style = (UINT64_C(1) << plan->words.codec->style_bits) - 1;
  const uint64_t *const words = range.words;
  for (size_t end = 1; end < range.count; end++) {
    if (LIKELY((words[end] ^ words[end - 1]) - 1 >= greatest_style)) continue;
    size_t first = end;
    while (first > 0 && (words[first - 1] ^ words[end]) <= greatest_style) first--;
    while (end < range.count && (words[first] ^ words[end]) <= greatest_style) end++;
    order_styles(plan, word_array_part(range, first, end));
  }
}

static uint64_t write_distinct(const struct plan *plan, struct word_array range, struct lane *output) {
  const unsigned style_bits = plan->words.codec->style_bits;
  size_t kept = 0;
  for (size_t i = 0; i < range.count; i++) {
    range.scratch[kept] = range.words[i];
    kept += i == 0 || (range.words[i] ^ range.words[i - 1]) >> style_bits != 0;
  }
  return write_words(&plan->words, range.scratch, kept, output);
}

uint64_t word_emit(const struct plan *plan, struct word_array range, struct lane *output) {
  if (plan->needs.rows.one_per_group) return write_distinct(plan, range, output);
  if (plan->orderings[LEFT].compares_lines && plan->words.codec->style_bits > 0) resolve_ties(plan, range);
  return write_words(&plan->words, range.words, range.count, output);
}
