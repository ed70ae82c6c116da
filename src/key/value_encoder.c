#include "key/value_encoder.h"

void value_encoder_init(struct value_encoder *self, struct key_environment environment, uint8_t terminator) {
  *self = (struct value_encoder){.ordering = {.keys = &self->key, .key_count = 1, .environment = environment}};
  self->ordering.environment.long_records = (struct long_writer){0};
  struct dialect dialect = dialect_of_lines(terminator);
  dialect.separator = terminator;
  encoder_init(&self->encoder, &self->ordering, &dialect, 0);
}

void value_encoder_release(struct value_encoder *self) {
  encoder_release(&self->encoder);
  sort_key_release(&self->out);
}

enum cell_result value_encoder_add(struct value_encoder *self, const struct key *key, struct span text,
                                   enum value_kind kind) {
  struct encoder *const encoder = &self->encoder;
  self->key = *key;
  self->key.first_field = self->key.last_field = self->key.skipped = self->key.taken = 0;
  encoder->odd_count = 0;
  fields_take_cell(&encoder->fields, text, false);
  if (kind == VALUE_NONE || null_texts_match(&self->ordering.environment.nulls, text))
    encoder_add_key(encoder, 0, sort_key_output(&self->out));
  else
    encoder_add_cell(encoder, &self->key, &(struct key_cell){text, 0, kind}, sort_key_output(&self->out));
  sort_key_finish(&self->out);
  if (encoder->odd_count > 0) return encoder->odd_cells[0].result;
  const uint8_t last = self->out.bytes.size > 0 ? span_end(buffer_span(&self->out.bytes))[-1] : 0;
  const bool is_empty =
      key_can_fail(key) && self->out.bytes.size == 1 && (last == CELL_TAG_EMPTY || last == CELL_TAG_EMPTY_FIRST);
  return is_empty ? CELL_EMPTY : CELL_VALUE;
}

bool value_encoder_spell_start(struct value_encoder *self, const struct key *key, struct span text,
                               struct buffer *out) {
  struct key ascending = *key;
  ascending.flags &= ~(unsigned)KEY_REVERSE;
  self->out.bytes.size = self->out.ties.size = 0;
  return cell_result_has_key(value_encoder_add(self, &ascending, text, VALUE_NONE)) &&
         key_coarsening(key->flags)->spell_start(out, self->out.bytes.bytes, key);
}
