#include "key/batch_encoder.h"

#include <stdlib.h>

/* These bound a thread's memory. Each collated step takes 64 KiB. */
enum { MOST_FIELDS = 256, MOST_STEPS = 256, MOST_COLLATED_STEPS = 4 };

static bool plan_step(const struct ordering *ordering, const struct key *key, struct batch_encoder *batch,
                      struct step *step) {
  const unsigned flags = key->flags & ~(unsigned)(KEY_REVERSE | KEY_SKIP_END_BLANKS);
  const bool is_number = (flags & ~(unsigned)KEY_SKIP_START_BLANKS) == KEY_NUMBER;
  const bool is_collated = ordering->locale->collation && !(flags & KEY_TYPES);
  const bool is_rare_type = flags && !(flags & ~(unsigned)KEY_RARE_TYPES) && !batch->dialect.csv;
  if (key->skipped > 0 || key->taken > 0 || (flags && !is_number && !is_collated && !is_rare_type)) return false;
  *step =
      (struct step){.kind = is_number           ? STEP_NUMBER
                            : is_collated       ? STEP_COLLATED
                            : is_rare_type      ? STEP_RARE_TYPE
                            : batch->dialect.csv ? STEP_CELL_BYTES
                                                : STEP_BYTES,
                    .before = (uint32_t)key->first_field,
                    .last = (uint32_t)(key->last_field == KEY_TO_END ? batch->wanted : key->last_field) + 1,
                    .skipped = key->first_field > 0 && batch->dialect.separator != SEPARATOR_BLANKS,
                    .inversion = key->flags & KEY_REVERSE ? UINT64_MAX : 0,
                    .decimal_mark = batch->dialect.csv ? key->notation.decimal_mark : ordering->locale->decimal_point,
                    .flags = flags,
                    .locale = ordering->locale,
                    .scratch = &batch->scratch};
  batch->has_numbers |= is_number;
  batch->text_steps += step->kind == STEP_BYTES        ? 1
                       : step->kind == STEP_CELL_BYTES ? 2
                       : is_rare_type                  ? encoding_bound(1) - encoding_bound(0)
                                                       : 0;
  batch->fixed_bytes += is_collated ? REMEMBERED_KEY : is_rare_type ? encoding_bound(0) : sizeof(uint64_t);
  return true;
}

void batch_encoder_init(struct batch_encoder *batch, const struct ordering *ordering, const struct dialect *dialect) {
  *batch = (struct batch_encoder){.dialect = *dialect,
                               .field_columns = field_columns_version(vector_select()),
                               .integer_keys = integer_keys_version(vector_select()),
                               .decimal_keys = decimal_keys_version(vector_select()),
                               .unsuited = ordering->key_count > 0 ? UINT32_MAX : 0};
  for (size_t i = 0; i < ordering->key_count; i++)
    batch->wanted = size_max(batch->wanted, key_fields_needed(&ordering->keys[i], dialect->csv));
  if (batch->wanted > MOST_FIELDS || ordering->key_count > MOST_STEPS) return;
  batch->steps = memory_allocate_zeroed(ordering->key_count, sizeof *batch->steps);
  size_t collated = 0;
  for (size_t i = 0; i < ordering->key_count; i++) {
    if (!plan_step(ordering, &ordering->keys[i], batch, &batch->steps[i])) return;
    collated += batch->steps[i].kind == STEP_COLLATED;
  }
  if (collated > MOST_COLLATED_STEPS) return;
  batch->count = ordering->key_count;
  for (size_t i = 0; i < batch->count; i++)
    if (batch->steps[i].kind == STEP_COLLATED)
      batch->steps[i].remembered = memory_allocate_zeroed((size_t)1 << REMEMBERED_BITS, sizeof(struct remembered_key));
  batch->bounds = memory_allocate_private((batch->wanted + 2) * sizeof *batch->bounds);
  batch->numbers = memory_allocate_private(RECORD_VECTOR_LENGTH * (batch->count + 1) * sizeof *batch->numbers);
}

void batch_encoder_release(struct batch_encoder *batch) {
  for (size_t i = 0; i < batch->count; i++) free(batch->steps[i].remembered);
  free(batch->steps);
  free(batch->bounds);
  free(batch->numbers);
  buffer_release(&batch->scratch);
}

/* Each loop takes a whole group, so that compilers make vector code of it. A text that is too long counts as empty. */
static void find_numbers(const struct batch_encoder *batch, const struct step *step, const uint8_t *const *restrict starts,
                         struct number_texts *restrict texts) {
  const uint32_t *const befores = batch->bounds[step->before];
  const uint32_t *const stops = batch->bounds[step->last];
  const uint32_t skipped = step->skipped;
  for (size_t i = 0; i < RECORD_VECTOR_LENGTH; i++) texts->ends[i] = starts[i] + stops[i];
  for (size_t i = 0; i < RECORD_VECTOR_LENGTH; i++) {
    const uint32_t size = stops[i] - befores[i] - skipped;
    texts->sizes[i] = (uint8_t)(size <= DIGITS_AT_ONCE ? size : 0);
  }
}

/* Is it worth reading the whole group again for these texts that are no integers? Not if they are few, or empty. */
static bool suggest_decimals(const struct number_texts *texts, uint32_t others, size_t count) {
  return texts->sizes[__builtin_ctz(others)] > 0 && (size_t)__builtin_popcount(others) > count / 4;
}

/* Returns a bit for each record whose number does not suit. */
static uint32_t read_column(const struct batch_encoder *batch, size_t number, const struct span *records, size_t count,
                            const uint8_t *const *starts) {
  const struct step step = batch->steps[number];
  struct number_texts texts;
  find_numbers(batch, &step, starts, &texts);
  uint64_t *const words = batch->numbers + number * RECORD_VECTOR_LENGTH;
  uint32_t others = batch->integer_keys(&texts, count, step.inversion, words);
  if (others && suggest_decimals(&texts, others, count))
    others = batch->decimal_keys(&texts, count, step.decimal_mark, step.inversion, words);
  uint32_t unsuited = 0;
  for (; others; others &= others - 1) {
    const size_t i = (size_t)__builtin_ctz(others);
    const struct span text = batch_encoder_text(batch, &step, i, records[i].bytes);
    words[i] = text.size > 0       ? number_decimal_word(span_skip_blanks(text), step.decimal_mark, step.inversion)
               : batch->dialect.csv ? (uint64_t)CELL_TAG_EMPTY << 56 | 1
                                   : number_short_word(0, step.inversion);
    unsuited |= (uint32_t)(words[i] == 0) << i;
  }
  return unsuited;
}

/* Digits are read backward, which would cross the floor in a record that is too near it. Such a record does not suit,
 * and other bytes are read in its place. */
static uint32_t read_numbers(const struct batch_encoder *batch, const struct span *records, size_t count,
                             const uint8_t *floor) {
  const uint8_t *starts[RECORD_VECTOR_LENGTH];
  uint32_t unsuited = 0;
  for (size_t i = 0; i < count; i++) {
    starts[i] = records[i].bytes;
    if (LIKELY(starts[i] - floor >= DIGITS_AT_ONCE)) continue;
    starts[i] += DIGITS_AT_ONCE;
    unsuited |= UINT32_C(1) << i;
  }
  for (size_t i = count; i < RECORD_VECTOR_LENGTH; i++) {
    starts[i] = floor + DIGITS_AT_ONCE;
    for (size_t field = 1; field <= batch->wanted + 1; field++) batch->bounds[field][i] = 0;
  }
  for (size_t i = 0; i < batch->count; i++)
    if (batch->steps[i].kind == STEP_NUMBER) unsuited |= read_column(batch, i, records, count, starts);
  return unsuited;
}

void batch_encoder_prepare(struct batch_encoder *batch, const struct span *records, size_t count, const uint8_t *floor) {
  if (batch->count == 0) return;
  const uint32_t quoted = batch->field_columns(&batch->dialect, records, count, batch->wanted, batch->bounds + 1);
  batch->unsuited = quoted | (batch->has_numbers ? read_numbers(batch, records, count, floor) : 0);
}

uint32_t batch_encoder_above(const struct batch_encoder *batch, size_t count, uint64_t cutoff) {
  if (batch->count == 0 || batch->steps[0].kind != STEP_NUMBER) return 0;
  uint32_t above = 0;
  for (size_t i = count; i-- > 0;) {
    const uint64_t word = batch->numbers[i];
    above = 2 * above + ((word & ~(UINT64_MAX >> 8 * (word & 7))) > cutoff);
  }
  return above & ~batch->unsuited;
}

static void remember(const struct step *step, const struct fields *fields, const struct key *key, struct span encoded) {
  const struct span text =
      span_after(span_first(fields->record, fields_end(fields, key->last_field)),
                 size_min(fields_start(fields, key->first_field), fields_end(fields, key->last_field)));
  if (text.size > REMEMBERED_TEXT || encoded.size > REMEMBERED_KEY) return;
  uint64_t words[2];
  struct remembered_key *const slot = batch_encoder_slot(step, text, words);
  memcpy(slot->text, words, sizeof words);
  memcpy(slot->key, encoded.bytes, REMEMBERED_KEY);
  slot->size = (uint8_t)encoded.size;
}

void batch_encoder_fall_back(struct batch_encoder *batch, struct encoder *encoder, struct span record, struct encoded out) {
  encoder_split(encoder, record);
  for (size_t i = 0; i < encoder->ordering->key_count; i++) {
    const size_t start = out.bytes->size;
    encoder_add_key(encoder, i, out);
    if (i < batch->count && batch->steps[i].kind == STEP_COLLATED && out.ties->size == 0)
      remember(&batch->steps[i], &encoder->fields, &encoder->ordering->keys[i],
               span_after(buffer_span(out.bytes), start));
  }
}
