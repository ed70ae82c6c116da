#include "format/compose.h"

void compose_value(struct buffer *out, const struct task *task, struct span value) {
  const struct dialect *const dialect = task_format(task, LEFT);
  buffer_append_byte(out, record_joiner(dialect));
  if (dialect->csv)
    csv_append_value(out, value, record_joiner(dialect));
  else
    buffer_append(out, value);
}

void compose_field(struct buffer *out, const struct task *task, struct fields *fields, size_t field) {
  const struct dialect *const dialect = task_format(task, LEFT);
  if (dialect->csv && fields->dialect.separator != dialect->separator) {
    compose_value(out, task, fields_value(fields, field));
    return;
  }
  buffer_append_byte(out, record_joiner(dialect));
  buffer_append_quickly(out, fields_cell(fields, field));
}

void compose_keys(struct buffer *out, const struct task *task, enum side side, struct fields *fields) {
  const struct ordering *const ordering = &task->orderings[side];
  for (size_t i = 0; i < ordering->key_count; i++) {
    const struct key *const key = &ordering->keys[i];
    if (key_is_one_field(key))
      compose_field(out, task, fields, key->first_field);
    else
      compose_value(out, task, key_text(key, fields));
  }
}

/* A field of which a key takes only a part is written again, whole. */
static bool is_key_field(const struct ordering *ordering, size_t field) {
  for (size_t i = 0; i < ordering->key_count; i++) {
    const struct key *const key = &ordering->keys[i];
    const bool starts_by = field > key->first_field || (field == key->first_field && key->skipped == 0);
    if (starts_by && (field < key->last_field || (field == key->last_field && key->taken == 0))) return true;
  }
  return false;
}

void compose_others(struct buffer *out, const struct task *task, enum side side, struct fields *fields) {
  for (size_t field = 0; field < task->inputs.models[side].header.width; field++) {
    if (is_key_field(&task->orderings[side], field)) continue;
    if (fields)
      compose_field(out, task, fields, field);
    else
      buffer_append_byte(out, record_joiner(task_format(task, LEFT)));
  }
}

struct span compose_finish(struct buffer *out, const struct task *task) {
  if (task_format(task, LEFT)->crlf) buffer_append_byte(out, '\r');
  return span_after(buffer_span(out), 1);
}
