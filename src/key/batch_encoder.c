#include "key/batch_encoder.h"

#include <stdlib.h>

/* These bound a thread's memory. Each collated step takes 64 KiB. */
enum { MOST_FIELDS = 256, MOST_STEPS = 256, MOST_COLLATED_STEPS = 4 };

static bool plan_step(const struct ordering *ordering, const struct key *key, struct quick_keys *quick,
                      struct step *step) {
  const unsigned flags = key->flags & ~(unsigned)(KEY_REVERSE | KEY_SKIP_END_BLANKS);
  const bool is_number = (flags & ~(unsigned)KEY_SKIP_START_BLANKS) == KEY_NUMBER;
  const bool is_collated = ordering->locale->collation && !(flags & KEY_TYPES);
  const bool is_rare_type = flags && !(flags & ~(unsigned)KEY_RARE_TYPES) && !quick->format.csv;
  if (key->skipped > 0 || key->taken > 0 || (flags && !is_number && !is_collated && !is_rare_type)) return false;
  *step =
      (struct step){.kind = is_number           ? STEP_NUMBER
                            : is_collated       ? STEP_COLLATED
                            : is_rare_type      ? STEP_RARE_TYPE
                            : quick->format.csv ? STEP_CELL_BYTES
                                                : STEP_BYTES,
                    .before = (uint32_t)key->first_field,
                    .last = (uint32_t)(key->last_field == KEY_TO_END ? quick->wanted : key->last_field) + 1,
                    .skipped = key->first_field > 0 && quick->format.separator != SEPARATOR_BLANKS,
                    .inversion = key->flags & KEY_REVERSE ? UINT64_MAX : 0,
                    .decimal_mark = quick->format.csv ? key->notation.decimal_mark : ordering->locale->decimal_point,
                    .flags = flags,
                    .locale = ordering->locale,
                    .scratch = &quick->scratch};
  quick->has_numbers |= is_number;
  quick->text_steps += step->kind == STEP_BYTES        ? 1
                       : step->kind == STEP_CELL_BYTES ? 2
                       : is_rare_type                  ? encoding_bound(1) - encoding_bound(0)
                                                       : 0;
  quick->fixed_bytes += is_collated ? REMEMBERED_KEY : is_rare_type ? encoding_bound(0) : sizeof(uint64_t);
  return true;
}

void quick_keys_init(struct quick_keys *quick, const struct ordering *ordering, const struct record_format *format) {
  *quick = (struct quick_keys){.format = *format,
                               .field_columns = field_columns_version(vector_select()),
                               .integer_keys = integer_keys_version(vector_select()),
                               .decimal_keys = decimal_keys_version(vector_select()),
                               .unsuited = ordering->key_count > 0 ? UINT32_MAX : 0};
  for (size_t i = 0; i < ordering->key_count; i++)
    quick->wanted = size_max(quick->wanted, key_fields_needed(&ordering->keys[i], format->csv));
  if (quick->wanted > MOST_FIELDS || ordering->key_count > MOST_STEPS) return;
  quick->steps = memory_allocate_zeroed(ordering->key_count, sizeof *quick->steps);
  size_t collated = 0;
  for (size_t i = 0; i < ordering->key_count; i++) {
    if (!plan_step(ordering, &ordering->keys[i], quick, &quick->steps[i])) return;
    collated += quick->steps[i].kind == STEP_COLLATED;
  }
  if (collated > MOST_COLLATED_STEPS) return;
  quick->count = ordering->key_count;
  for (size_t i = 0; i < quick->count; i++)
    if (quick->steps[i].kind == STEP_COLLATED)
      quick->steps[i].remembered = memory_allocate_zeroed((size_t)1 << REMEMBERED_BITS, sizeof(struct remembered_key));
  quick->bounds = memory_allocate_private((quick->wanted + 2) * sizeof *quick->bounds);
  quick->numbers = memory_allocate_private(QUICK_GROUP * (quick->count + 1) * sizeof *quick->numbers);
}

void quick_keys_release(struct quick_keys *quick) {
  for (size_t i = 0; i < quick->count; i++) free(quick->steps[i].remembered);
  free(quick->steps);
  free(quick->bounds);
  free(quick->numbers);
  buffer_release(&quick->scratch);
}

/* Each loop takes a whole group, so that compilers make vector code of it. A text that is too long counts as empty. */
static void find_numbers(const struct quick_keys *quick, const struct step *step, const uint8_t *const *restrict starts,
                         struct number_texts *restrict texts) {
  const uint32_t *const befores = quick->bounds[step->before];
  const uint32_t *const stops = quick->bounds[step->last];
  const uint32_t skipped = step->skipped;
  for (size_t i = 0; i < QUICK_GROUP; i++) texts->ends[i] = starts[i] + stops[i];
  for (size_t i = 0; i < QUICK_GROUP; i++) {
    const uint32_t size = stops[i] - befores[i] - skipped;
    texts->sizes[i] = (uint8_t)(size <= DIGITS_AT_ONCE ? size : 0);
  }
}

/* Is it worth reading the whole group again for these texts that are no integers? Not if they are few, or empty. */
static bool suggest_decimals(const struct number_texts *texts, uint32_t others, size_t count) {
  return texts->sizes[__builtin_ctz(others)] > 0 && (size_t)__builtin_popcount(others) > count / 4;
}

/* Returns a bit for each record whose number does not suit. */
static uint32_t read_column(const struct quick_keys *quick, size_t number, const struct span *records, size_t count,
                            const uint8_t *const *starts) {
  const struct step step = quick->steps[number];
  struct number_texts texts;
  find_numbers(quick, &step, starts, &texts);
  uint64_t *const words = quick->numbers + number * QUICK_GROUP;
  uint32_t others = quick->integer_keys(&texts, count, step.inversion, words);
  if (others && suggest_decimals(&texts, others, count))
    others = quick->decimal_keys(&texts, count, step.decimal_mark, step.inversion, words);
  uint32_t unsuited = 0;
  for (; others; others &= others - 1) {
    const size_t i = (size_t)__builtin_ctz(others);
    const struct span text = quick_keys_text(quick, &step, i, records[i].bytes);
    words[i] = text.size > 0       ? number_decimal_word(span_skip_blanks(text), step.decimal_mark, step.inversion)
               : quick->format.csv ? (uint64_t)MARK_EMPTY << 56 | 1
                                   : number_short_word(0, step.inversion);
    unsuited |= (uint32_t)(words[i] == 0) << i;
  }
  return unsuited;
}

/* Digits are read backward, which would cross the floor in a record that is too near it. Such a record does not suit,
 * and other bytes are read in its place. */
static uint32_t read_numbers(const struct quick_keys *quick, const struct span *records, size_t count,
                             const uint8_t *floor) {
  const uint8_t *starts[QUICK_GROUP];
  uint32_t unsuited = 0;
  for (size_t i = 0; i < count; i++) {
    starts[i] = records[i].bytes;
    if (LIKELY(starts[i] - floor >= DIGITS_AT_ONCE)) continue;
    starts[i] += DIGITS_AT_ONCE;
    unsuited |= UINT32_C(1) << i;
  }
  for (size_t i = count; i < QUICK_GROUP; i++) {
    starts[i] = floor + DIGITS_AT_ONCE;
    for (size_t field = 1; field <= quick->wanted + 1; field++) quick->bounds[field][i] = 0;
  }
  for (size_t i = 0; i < quick->count; i++)
    if (quick->steps[i].kind == STEP_NUMBER) unsuited |= read_column(quick, i, records, count, starts);
  return unsuited;
}

void quick_keys_prepare(struct quick_keys *quick, const struct span *records, size_t count, const uint8_t *floor) {
  if (quick->count == 0) return;
  const uint32_t quoted = quick->field_columns(&quick->format, records, count, quick->wanted, quick->bounds + 1);
  quick->unsuited = quoted | (quick->has_numbers ? read_numbers(quick, records, count, floor) : 0);
}

uint32_t quick_keys_above(const struct quick_keys *quick, size_t count, uint64_t cutoff) {
  if (quick->count == 0 || quick->steps[0].kind != STEP_NUMBER) return 0;
  uint32_t above = 0;
  for (size_t i = count; i-- > 0;) {
    const uint64_t word = quick->numbers[i];
    above = 2 * above + ((word & ~(UINT64_MAX >> 8 * (word & 7))) > cutoff);
  }
  return above & ~quick->unsuited;
}

static void remember(const struct step *step, const struct fields *fields, const struct key *key, struct span encoded) {
  const struct span text =
      span_after(span_first(fields->record, fields_end(fields, key->last_field)),
                 size_min(fields_start(fields, key->first_field), fields_end(fields, key->last_field)));
  if (text.size > REMEMBERED_TEXT || encoded.size > REMEMBERED_KEY) return;
  uint64_t words[2];
  struct remembered_key *const slot = quick_keys_slot(step, text, words);
  memcpy(slot->text, words, sizeof words);
  memcpy(slot->key, encoded.bytes, REMEMBERED_KEY);
  slot->size = (uint8_t)encoded.size;
}

void quick_keys_fall_back(struct quick_keys *quick, struct encoder *encoder, struct span record, struct encoded out) {
  encoder_split(encoder, record);
  for (size_t i = 0; i < encoder->ordering->key_count; i++) {
    const size_t start = out.bytes->size;
    encoder_add_key(encoder, i, out);
    if (i < quick->count && quick->steps[i].kind == STEP_COLLATED && out.ties->size == 0)
      remember(&quick->steps[i], &encoder->fields, &encoder->ordering->keys[i],
               span_after(buffer_span(out.bytes), start));
  }
}
