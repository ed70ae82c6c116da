#include "op/part_namer.h"

#include "base/memory.h"
#include "io/part_name.h"
#include "key/value_encoder.h"
#include "op/frames.h"

#include <stdlib.h>

/* One key of the latest result. */
struct key_value {
  struct buffer text;
  enum value_kind kind;
};

struct part_namer {
  struct result_writer *writer;
  const struct plan *plan;
  struct key_locale locale; /* without collation, which equality does not need */
  struct value_encoder encoder;
  struct fields fields[SIDES];
  struct key_value *values;
  enum side side;    /* of those; SIDES at first */
  struct buffer key; /* of the part */
  struct buffer name;
  struct buffer start;
};

struct part_namer *part_namer_create(struct result_writer *writer) {
  const struct plan *const plan = writer->plan;
  struct part_namer *const self = memory_allocate_private(sizeof *self);
  *self = (struct part_namer){.writer = writer,
                              .plan = plan,
                              .locale = plan->locale,
                              .values = memory_allocate_zeroed(plan->split_keys, sizeof *self->values),
                              .side = SIDES};
  self->locale.collation = NULL;
  struct key_environment environment = plan->orderings[LEFT].environment;
  environment.locale = &self->locale;
  value_encoder_init(&self->encoder, environment, plan->rows.terminator);
  for (enum side side = LEFT; side < plan->side_count; side++) {
    struct ordering first_keys = plan->orderings[side];
    first_keys.key_count = plan->split_keys;
    self->fields[side] =
        (struct fields){.dialect = *plan_dialect(plan, side), .wanted = ordering_fields_needed(&first_keys)};
  }
  return self;
}

void part_namer_destroy(struct part_namer *namer) {
  value_encoder_release(&namer->encoder);
  for (enum side side = LEFT; side < SIDES; side++) fields_release(&namer->fields[side]);
  for (size_t i = 0; i < namer->plan->split_keys; i++) buffer_release(&namer->values[i].text);
  free(namer->values);
  buffer_release(&namer->key);
  buffer_release(&namer->name);
  buffer_release(&namer->start);
  free(namer);
}

/* `fields` has split the result's record, if it has one. */
static struct key_cell read_key(struct part_namer *self, const struct result *result, struct fields *fields,
                                size_t number) {
  const struct key *const key = &self->plan->orderings[result_side(result)].keys[number];
  if (result->form != RESULT_CELLS)
    return (struct key_cell){key_text(key, fields), 0, fields_kind(fields, key->first_field)};
  const struct cell cell = result->cells[number];
  const struct record_format *const format = fields->dialect.format;
  return (struct key_cell){result_value(self->writer, cell, LEFT), 0,
                           format->kind_of ? format->kind_of(cell.text) : VALUE_NONE};
}

/* Returns whether any of the values is spelled otherwise than before. */
static bool read_values(struct part_namer *self, const struct result *result) {
  const enum side side = result_side(result);
  struct fields *const fields = result->form == RESULT_PAIR ? result->sides[side] : &self->fields[side];
  if (result->form != RESULT_PAIR && result->form != RESULT_CELLS) fields_split(fields, result->record);
  bool differs = side != self->side;
  self->side = side;
  for (size_t i = 0; i < self->plan->split_keys; i++) {
    const struct key_cell cell = read_key(self, result, fields, i);
    struct key_value *const value = &self->values[i];
    if (!differs && cell.kind == value->kind && span_equal(cell.text, buffer_span(&value->text))) continue;
    buffer_assign(&value->text, cell.text);
    value->kind = cell.kind;
    differs = true;
  }
  return differs;
}

static void make_name(struct part_namer *self) {
  const struct plan *const plan = self->plan;
  self->name.size = 0;
  for (size_t i = 0; i < plan->split_keys; i++) {
    const struct key *const key = &plan->orderings[self->side].keys[i];
    struct span text = buffer_span(&self->values[i].text);
    self->start.size = 0;
    if (null_texts_match(&plan->orderings[LEFT].environment.nulls, text)) text.size = 0;
    if (key->grain.exists && value_encoder_spell_start(&self->encoder, key, text, &self->start))
      text = buffer_span(&self->start);
    part_name_add_key(&self->name, key->type ? span_trim(text) : text, plan->split_keys);
  }
  part_name_fit(&self->name, part_name_room(plan->spec->output));
}

void part_namer_take(struct part_namer *namer, const struct result *result, struct lane *lane) {
  if (!read_values(namer, result)) return;
  struct buffer *const key = &namer->encoder.out.bytes;
  key->size = 0;
  for (size_t i = 0; i < namer->plan->split_keys; i++)
    (void)value_encoder_add(&namer->encoder, &namer->plan->orderings[namer->side].keys[i],
                            buffer_span(&namer->values[i].text), namer->values[i].kind);
  if (namer->key.size > 0 && span_equal(buffer_span(key), buffer_span(&namer->key))) return;
  buffer_swap(key, &namer->key);
  make_name(namer);
  frames_write_key(lane, buffer_span(&namer->key), buffer_span(&namer->name));
}
