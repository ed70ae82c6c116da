#include "key/batch_encoder.h"

#include <stdlib.h>

/* These bound a thread's memory. Each collated step takes 64 KiB. */
enum { MOST_FIELDS = 256, MOST_STEPS = 256, MOST_COLLATED_STEPS = 4 };

/* Returns false if the key can have no step. */
static bool choose_step_kind(const struct encoder *encoder, const struct key *key, enum step_kind *kind) {
  if (key->skipped > 0 || key->taken > 0) return false;
  if (!key->is_cell && encoder->ordering->environment.null_order != NULLS_DEFAULT) return false;
  const struct key_type *const type = key->type;
  if (!type && encoder->fields.dialect.format->kind_of) return false;
  if (!type && encoder->collator.collation) {
    *kind = STEP_COLLATED;
    return true;
  }
  if (key->flags & KEY_FILTERS || (key->flags & KEY_SKIP_START_BLANKS && !key_type_has(type, TRAIT_SKIPS_BLANKS)))
    return false;
  if (!type)
    *kind = key->is_cell ? STEP_CELL_BYTES : STEP_BYTES;
  else
    *kind = type->encode_vector ? STEP_WORD : STEP_ENCODE;
  return *kind != STEP_ENCODE || (type->encode && !key->is_cell);
}

static void add_to_bound(struct batch_encoder *batch, enum step_kind kind) {
  switch (kind) {
  case STEP_WORD: batch->has_words = true; break;
  case STEP_BYTES: batch->text_steps += 1; break;
  case STEP_CELL_BYTES: batch->text_steps += 2; break;
  case STEP_COLLATED: batch->fixed_bytes += REMEMBERED_KEY; return;
  case STEP_ENCODE:
    batch->text_steps += encoding_bound(1) - encoding_bound(0);
    batch->fixed_bytes += encoding_bound(0);
    return;
  }
  batch->fixed_bytes += sizeof(uint64_t);
}

static bool plan_step(struct batch_encoder *batch, struct encoder *encoder, const struct key *key, struct step *step) {
  *step = (struct step){.before = (uint32_t)key->first_field,
                        .last = (uint32_t)(key->last_field == KEY_TO_END ? batch->wanted : key->last_field) + 1,
                        .skipped = key->first_field > 0 && batch->dialect.separator != SEPARATOR_BLANKS,
                        .inversion = key_inversion(key),
                        .key = key,
                        .context = &encoder->context};
  if (batch->dialect.paths) {
    step->before = (uint32_t)(batch->wanted + 2 + key->first_field);
    step->skipped = 0;
  }
  if (!choose_step_kind(encoder, key, &step->kind)) return false;
  add_to_bound(batch, step->kind);
  return true;
}

void batch_encoder_init(struct batch_encoder *batch, struct encoder *encoder) {
  const struct ordering *const ordering = encoder->ordering;
  *batch = (struct batch_encoder){.dialect = encoder->fields.dialect,
                                  .wanted = encoder->fields.wanted,
                                  .long_limit = encoder->longs.limit,
                                  .has_no_keys = ordering->key_count == 0,
                                  .unsuited = UINT32_MAX};
  if (batch->wanted > MOST_FIELDS || ordering->key_count > MOST_STEPS) return;
  batch->bounds = memory_allocate_private((2 * batch->wanted + 2) * sizeof *batch->bounds);
  batch->steps = memory_allocate_zeroed(ordering->key_count, sizeof *batch->steps);
  size_t collated = 0;
  for (size_t i = 0; i < ordering->key_count; i++) {
    if (!plan_step(batch, encoder, &ordering->keys[i], &batch->steps[i])) return;
    collated += batch->steps[i].kind == STEP_COLLATED;
  }
  if (collated > MOST_COLLATED_STEPS) return;
  batch->count = ordering->key_count;
  for (size_t i = 0; i < batch->count; i++)
    if (batch->steps[i].kind == STEP_COLLATED)
      batch->steps[i].remembered = memory_allocate_zeroed((size_t)1 << REMEMBERED_BITS, sizeof(struct remembered_key));
  batch->words = memory_allocate_private(RECORD_VECTOR_LENGTH * (batch->count + 1) * sizeof *batch->words);
}

void batch_encoder_release(struct batch_encoder *batch) {
  for (size_t i = 0; i < batch->count; i++) free(batch->steps[i].remembered);
  free(batch->steps);
  free(batch->bounds);
  free(batch->words);
}

/* Texts may be read backward, which would cross the floor in a record that is too near it. Such a record does not suit,
 * and other bytes are read in its place. Returns a bit for each record that does not suit. */
static uint32_t encode_words(const struct batch_encoder *batch, const struct span *records, size_t count,
                             const uint8_t *floor) {
  const uint8_t *starts[RECORD_VECTOR_LENGTH];
  uint32_t unsuited = 0;
  for (size_t i = 0; i < count; i++) {
    starts[i] = records[i].bytes;
    if (LIKELY(starts[i] - floor >= TEXT_VECTOR_LOOKBACK)) continue;
    starts[i] += TEXT_VECTOR_LOOKBACK;
    unsuited |= UINT32_C(1) << i;
  }
  for (size_t i = count; i < RECORD_VECTOR_LENGTH; i++) {
    starts[i] = floor + TEXT_VECTOR_LOOKBACK;
    for (size_t field = 1; field <= (batch->dialect.paths ? 2 : 1) * batch->wanted + 1; field++)
      batch->bounds[field][i] = 0;
  }
  for (size_t i = 0; i < batch->count; i++) {
    const struct step *const step = &batch->steps[i];
    if (step->kind != STEP_WORD) continue;
    const struct text_vector texts = {count, starts, batch->bounds[step->before], batch->bounds[step->last],
                                      step->skipped};
    unsuited |=
        step->key->type->encode_vector(&texts, step->key, step->context, batch->words + i * RECORD_VECTOR_LENGTH);
  }
  return unsuited;
}

/* Returns a bit for each record with a key that is declared null, or is empty where the steps would put that last. */
static uint32_t find_nulls(const struct batch_encoder *batch, const struct key_environment *environment,
                           const struct span *records, size_t count) {
  uint32_t nulls = 0;
  for (const struct step *step = batch->steps; step < batch->steps + batch->count; step++) {
    for (size_t i = 0; i < count; i++) {
      const struct span text = batch_encoder_text(batch, step, i, records[i].bytes);
      const bool is_null =
          text.size == 0 ? environment->null_order == NULLS_FIRST : null_texts_match(&environment->nulls, text);
      nulls |= (uint32_t)is_null << i;
    }
  }
  return nulls;
}

/* Returns a bit for each record whose keys might be long. No step makes four times its text. */
static uint32_t find_long(const struct span *records, size_t count, size_t limit) {
  enum { MOST_GROWTH = 4 };
  if (count == 0 || LIKELY(MOST_GROWTH * (size_t)(span_end(records[count - 1]) - records[0].bytes) <= limit)) return 0;
  uint32_t found = 0;
  for (size_t i = 0; i < count; i++) found |= (uint32_t)(MOST_GROWTH * records[i].size > limit) << i;
  return found;
}

uint32_t batch_encoder_split(struct batch_encoder *batch, const struct span *records, size_t count) {
  if (!batch->bounds) return field_columns_first(count);
  return batch->dialect.format->split_vector(&batch->dialect, records, count, batch->wanted, batch->bounds + 1);
}

void batch_encoder_read(struct batch_encoder *batch, const struct span *records, size_t count, const uint8_t *floor,
                        uint32_t unsplit) {
  if (batch->count == 0) {
    if (batch->has_no_keys) batch->unsuited = find_long(records, count, batch->long_limit);
    return;
  }
  batch->unsuited = unsplit | find_long(records, count, batch->long_limit);
  if (UNLIKELY(batch->unsuited == field_columns_first(count))) return;
  const struct key_environment *const environment = batch->steps->context->environment;
  if (UNLIKELY(environment->nulls.count > 0 || environment->null_order == NULLS_FIRST))
    batch->unsuited |= find_nulls(batch, environment, records, count);
  if (batch->has_words) batch->unsuited |= encode_words(batch, records, count, floor);
}

uint32_t batch_encoder_above(const struct batch_encoder *batch, size_t count, uint64_t cutoff) {
  if (batch->count == 0 || batch->steps[0].kind != STEP_WORD) return 0;
  uint32_t above = 0;
  for (size_t i = count; i-- > 0;) {
    const uint64_t word = batch->words[i];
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

void batch_encoder_fall_back_key(struct batch_encoder *batch, struct encoder *encoder, size_t number,
                                 struct encoded out) {
  const size_t start = out.bytes->size;
  encoder_add_key(encoder, number, out);
  if (number < batch->count && batch->steps[number].kind == STEP_COLLATED && out.ties->size == 0)
    remember(&batch->steps[number], &encoder->fields, &encoder->ordering->keys[number],
             span_after(buffer_span(out.bytes), start));
}

void batch_encoder_fall_back(struct batch_encoder *batch, struct encoder *encoder, struct span record,
                             struct encoded out) {
  encoder_split(encoder, record);
  for (size_t i = 0; i < encoder->ordering->key_count; i++) batch_encoder_fall_back_key(batch, encoder, i, out);
}
