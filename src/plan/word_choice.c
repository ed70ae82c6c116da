#include "plan/word_choice.h"

#include "format/scanner.h"
#include "sort/word_sort.h"

#include <stdlib.h>

#define SAMPLED_BYTES (64 * KIB)
enum { SAMPLED_LINES = 4096 };

/* No number holds a blank. */
static bool key_takes_line(const struct key *key, const struct dialect *dialect) {
  return !key->is_cell && key->first_field == 0 && key->skipped == 0 && key->taken == 0 &&
         !(key->flags & KEY_FILTERS) && (key->last_field == KEY_TO_END || dialect->separator == SEPARATOR_BLANKS);
}

static bool job_suits(const struct plan *plan) {
  const struct job_spec *const spec = plan->spec;
  const struct ordering *const ordering = &plan->orderings[LEFT];
  return plan->needs.takes_words && job_spec_await_all_input(spec) && !plan->merges && !plan->can_fail &&
         spec->limit == NO_LIMIT && spec->part.count == 0 && !job_spec_reorders(spec) && spec->having.count == 0 &&
         spec->fields.count == 0 && !spec->shuffles && !job_spec_splits(spec) && ordering->key_count == 1 &&
         ordering->environment.nulls.count == 0 && ordering->keys->type && ordering->keys->type->word_codecs &&
         key_takes_line(ordering->keys, plan_dialect(plan, LEFT)) && plan->locale.point_is_one_byte;
}

/* Chao's estimate of how many values a sample has missed is the square of those seen once, over twice those seen twice.
 * A few very common values do not mislead it; but if they make up most lines, counting pays all the same. */
static bool is_worth_counting(struct word_array sample, uint64_t most_counted) {
  if (most_counted == 0) return false;
  word_sort(sample, 0);
  uint64_t once = 0;
  uint64_t twice = 0;
  for (size_t first = 0, end = 0; first < sample.count; first = end) {
    while (end < sample.count && sample.words[end] == sample.words[first]) end++;
    once += end - first == 1;
    twice += end - first == 2;
  }
  return once < sample.count / 2 || once * once < 2 * twice * most_counted;
}

/* The first of the key type's codecs that takes all the lines, or NULL. */
static const struct word_codec *choose_codec(const struct plan *plan, struct word_format format,
                                             struct word_lines lines, uint64_t most_counted) {
  uint64_t *const words = memory_resize(NULL, 2 * lines.count, sizeof *words);
  const struct word_codec *const *codec = plan->orderings[LEFT].keys->type->word_codecs;
  while (*codec && !(*codec)->read(&format, lines, words)) codec++;
  const bool pays =
      *codec && !is_worth_counting((struct word_array){words, words + lines.count, lines.count}, most_counted);
  free(words);
  return pays ? *codec : NULL;
}

struct word_format word_choice_make(const struct plan *plan, struct inputs *inputs, size_t memory,
                                    uint64_t most_counted) {
  if (!job_suits(plan)) return (struct word_format){0};
  const struct key *const key = plan->orderings[LEFT].keys;
  struct word_format format = {
      .inversion = key_inversion(key), .decimal_mark = plan->locale.decimal_point, .terminator = plan->rows.terminator};
  struct source *const source = inputs_look_at_model(inputs, LEFT)->source.bytes;
  struct buffer text = {0};
  memset(buffer_reserve(&text, WORD_LINE_LOOKBACK), 0, WORD_LINE_LOOKBACK);
  text.size = WORD_LINE_LOOKBACK;
  buffer_append(&text, span_first(source_peek(source, SAMPLED_BYTES), SAMPLED_BYTES));
  uint32_t *const ends = memory_resize(NULL, SAMPLED_LINES + VECTOR_FIND_SPARE, sizeof *ends);
  const size_t count =
      vector_select()->find(buffer_span(&text), WORD_LINE_LOOKBACK, format.terminator, ends, SAMPLED_LINES);
  const bool is_likely_to_fit =
      count > 0 && plan->expected_bytes / ends[count - 1] * count <= memory / sizeof(uint64_t);
  if (is_likely_to_fit)
    format.codec =
        choose_codec(plan, format, (struct word_lines){text.bytes, WORD_LINE_LOOKBACK, ends, count}, most_counted);
  free(ends);
  buffer_release(&text);
  return format;
}
