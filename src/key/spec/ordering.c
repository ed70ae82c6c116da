#include "key/spec/ordering.h"

bool ordering_has_collated_keys(const struct ordering *ordering) {
  for (size_t i = 0; ordering->environment.locale->collation && i < ordering->key_count; i++)
    if (!ordering->keys[i].type) return true;
  return false;
}

bool ordering_key_is_plain(const struct ordering *ordering, size_t number) {
  const struct key *const key = &ordering->keys[number];
  return !key->is_cell && !key->type && !(key->flags & KEY_FILTERS) && ordering->environment.nulls.count == 0 &&
         ordering->environment.null_order == NULLS_DEFAULT;
}

bool ordering_has_flag(const struct ordering *ordering, unsigned flags) {
  for (size_t i = 0; i < ordering->key_count; i++)
    if (ordering->keys[i].flags & flags) return true;
  return false;
}

bool ordering_has_trait(const struct ordering *ordering, unsigned traits) {
  for (size_t i = 0; i < ordering->key_count; i++)
    if (key_type_has(ordering->keys[i].type, traits)) return true;
  return false;
}

bool ordering_can_fail(const struct ordering *ordering) {
  for (size_t i = 0; i < ordering->key_count; i++)
    if (key_can_fail(&ordering->keys[i])) return true;
  return false;
}

bool ordering_is_coarse(const struct ordering *ordering) {
  for (size_t i = 0; i < ordering->key_count; i++)
    if (ordering->keys[i].grain.exists) return true;
  return false;
}

size_t ordering_fields_needed(const struct ordering *ordering) {
  size_t needed = 0;
  for (size_t i = 0; i < ordering->key_count; i++) needed = size_max(needed, key_fields_needed(&ordering->keys[i]));
  return needed;
}

void ordering_compose_keys(const struct ordering *ordering, struct composer *out, struct fields *fields,
                           bool are_names) {
  for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++) {
    if (key->first_field == key->last_field && (are_names || key_is_one_field(key))) {
      compose_fields(out, fields, key->first_field, key->first_field + 1);
      continue;
    }
    struct key whole = *key;
    if (are_names) whole.skipped = whole.taken = 0;
    compose_cell(out, key_as_cell(&whole, fields));
  }
}

static ALWAYS_INLINE size_t counted_from_start(size_t field, size_t width) {
  return UNLIKELY(field_is_from_end(field)) ? size_excess(width, FIELDS_END - field) : field;
}

/* The first field from `from` on that some key takes whole in a record of this width, or `end` if there is none before
 * that. */
static ALWAYS_INLINE size_t next_taken_field(const struct ordering *ordering, size_t width, size_t from, size_t end) {
  for (size_t i = 0; i < ordering->key_count; i++) {
    const struct key *const key = &ordering->keys[i];
    const size_t first = counted_from_start(key->first_field, width);
    const size_t last = counted_from_start(key->last_field, width);
    if (first >= end) continue;
    const size_t field = size_max(from, first) + (from <= first && key->skipped > 0);
    if (field < last || (field == last && key->taken == 0)) end = size_min(end, field);
  }
  return end;
}

bool ordering_takes_field(const struct ordering *ordering, size_t width, size_t field) {
  return next_taken_field(ordering, width, field, field + 1) == field;
}

static NEVER_INLINE void find_others(const struct ordering *ordering, struct other_fields *others, size_t own_width,
                                     size_t width) {
  if (!others->stretches) others->stretches = memory_resize(NULL, ordering->key_count + 1, sizeof *others->stretches);
  others->own_width = own_width;
  others->count = 0;
  for (size_t first = 0, end; first < width; first = end + 1) {
    end = next_taken_field(ordering, own_width, first, width);
    if (first < end) others->stretches[others->count++] = (struct field_stretch){first, end};
  }
}

void ordering_compose_others(const struct ordering *ordering, struct other_fields *others, struct composer *out,
                             struct fields *fields, size_t width) {
  const size_t own_width = fields ? size_min(fields_width(fields), width) : width;
  if (UNLIKELY(!others->stretches || others->own_width != own_width)) find_others(ordering, others, own_width, width);
  compose_stretches(out, fields, others->stretches, others->count);
}
