#include "key/type/key_type.h"

/* Where flags ask for several types, as -R and -V may, the first one here counts. */
#define KEY_TYPES(X)                                                                                                   \
  X(number_type)                                                                                                       \
  X(general_number_type)                                                                                               \
  X(human_number_type)                                                                                                 \
  X(month_type)                                                                                                        \
  X(random_type)                                                                                                       \
  X(version_type)                                                                                                      \
  X(date_type)                                                                                                         \
  X(levels_type)                                                                                                       \
  X(ip_type)                                                                                                           \
  X(length_type)

#define DECLARE(type) extern const struct key_type type;
#define LIST(type) &(type),
KEY_TYPES(DECLARE)
static const struct key_type *const types[] = {KEY_TYPES(LIST)};

const struct key_type *key_type_at(size_t number) { return number < COUNT_OF(types) ? types[number] : NULL; }

const struct key_type *key_type_of(unsigned flags) {
  for (size_t i = 0; i < COUNT_OF(types); i++)
    if (flags & types[i]->flag) return types[i];
  return NULL;
}

unsigned key_known_flags(void) {
  unsigned flags = KEY_MODIFIERS;
  for (size_t i = 0; i < COUNT_OF(types); i++) flags |= types[i]->flag;
  return flags;
}

void key_bind(struct key *key, bool is_cell) {
  key->is_cell = is_cell;
  key->type = key_type_of(key->flags);
  if (is_cell && key->type && key->type->for_cells) key->type = key->type->for_cells;
  if (!key_coarsening(key->flags)) key->grain = (struct grain){0};
  if (key->grain.exists) key->type = key_coarsening(key->flags)->type;
}

void key_context_release(struct key_context *context) {
  for (size_t i = 0; i < COUNT_OF(context->scratch); i++) buffer_release(&context->scratch[i]);
}
