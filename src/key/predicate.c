#include "key/predicate.h"

#include "base/memory.h"
#include "key/type/cell_number.h"

#include <stdlib.h>

void predicate_list_add(struct predicate_list *list, struct predicate predicate) {
  list->items = memory_grow(list->items, &list->capacity, list->count + 1, sizeof predicate);
  list->items[list->count++] = predicate;
}

bool predicate_implies_numbers(const struct predicate *predicate) {
  struct cell_number number;
  const struct span value = span_trim(predicate->value);
  return predicate_orders(predicate) && !(predicate->key.flags & ~(unsigned)(KEY_BLANKS | KEY_REVERSE)) &&
         (cell_number_read_plain(value, '.', &number) == CELL_VALUE ||
          cell_number_read_plain(value, ',', &number) == CELL_VALUE) &&
         !number.is_infinite;
}

/* A value may be written as the column's are, or in a plain way: with either decimal mark, or as ISO 8601. */
static bool encode_value(struct value_encoder *encoder, const struct predicate *predicate) {
  struct key key = predicate->key;
  const struct span value = key.type ? span_trim(predicate->value) : predicate->value;
  const struct notation notations[] = {key.notation,
                                       {.decimal_mark = '.', .levels = key.notation.levels},
                                       {.decimal_mark = ',', .levels = key.notation.levels}};
  key.sightings = NULL;
  if (key.type && !key_can_fail(&key) && key.type->used_size &&
      key.type->used_size(value, &encoder->encoder.context) != value.size)
    return false;
  for (size_t i = 0; i < COUNT_OF(notations); i++) {
    key.notation = notations[i];
    encoder->out.bytes.size = encoder->out.ties.size = 0;
    if (value_encoder_add(encoder, &key, value, VALUE_NONE) <= CELL_GUESSED) return true;
  }
  return false;
}

const struct predicate *tester_init(struct tester *tester, const struct predicate_list *list,
                                    struct key_environment environment, uint8_t terminator) {
  *tester = (struct tester){.list = list, .values = memory_allocate_zeroed(list->count + 1, sizeof *tester->values)};
  environment.null_order = NULLS_DEFAULT;
  value_encoder_init(&tester->encoder, environment, terminator);
  for (size_t i = 0; i < list->count; i++) {
    if (!predicate_uses_key(&list->items[i])) continue;
    if (!encode_value(&tester->encoder, &list->items[i])) return &list->items[i];
    sort_key_swap(&tester->values[i], &tester->encoder.out);
  }
  return NULL;
}

void tester_release(struct tester *tester) {
  for (size_t i = 0; i < tester->list->count; i++) sort_key_release(&tester->values[i]);
  free(tester->values);
  value_encoder_release(&tester->encoder);
  matcher_release(&tester->matcher);
}

enum relation tester_relate(struct tester *tester, size_t number, struct span text) {
  const struct predicate *const predicate = &tester->list->items[number];
  tester->result = CELL_VALUE;
  if (null_texts_match(&tester->encoder.ordering.environment.nulls, text)) text.size = 0;
  if (predicate->pattern)
    return pattern_matches(predicate->pattern, &tester->matcher, text) ? RELATION_EQUAL : RELATION_NONE;
  if (predicate->key.type && span_trim(text).size == 0) text.size = 0;
  if (!predicate_uses_key(predicate)) return span_equal(text, predicate->value) ? RELATION_EQUAL : RELATION_NONE;
  if (text.size == 0) return RELATION_NONE;
  struct sort_key *const key = &tester->encoder.out;
  key->bytes.size = key->ties.size = 0;
  tester->result = value_encoder_add(&tester->encoder, &predicate->key, text, VALUE_NONE);
  if (tester->result > CELL_GUESSED) return RELATION_NONE;
  const int order = sort_key_compare(key, &tester->values[number]);
  if (order == 0) return RELATION_EQUAL;
  return order < 0 ? RELATION_LESS : RELATION_GREATER;
}
