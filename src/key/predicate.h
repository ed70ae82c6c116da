/* A condition of --where or --having: a key, an operator and a value.
 *
 * A cell stands in one relation to the value, and the operator is the set of relations that it accepts. */
#ifndef OVCSORT_KEY_PREDICATE_H
#define OVCSORT_KEY_PREDICATE_H

#include "base/pattern.h"
#include "key/value_encoder.h"

enum relation {
  RELATION_LESS = 1,
  RELATION_EQUAL = 2, /* or the pattern matches */
  RELATION_GREATER = 4,
  RELATION_NONE = 8, /* the cell is empty or unreadable, or differs in no order */
  RELATIONS_OTHER = RELATION_LESS | RELATION_GREATER | RELATION_NONE
};

struct predicate {
  const char *option;
  const char *text; /* as the user wrote it */
  struct key key;
  unsigned accepted;
  struct span value;       /* has padding */
  struct pattern *pattern; /* or NULL */
};

struct predicate_list {
  struct predicate *items;
  size_t count;
  size_t capacity;
};

void predicate_list_add(struct predicate_list *list, struct predicate predicate);

/* Whether it asks which is greater, and not only whether they are equal. */
static inline bool predicate_orders(const struct predicate *predicate) {
  return predicate->accepted != RELATION_EQUAL && predicate->accepted != RELATIONS_OTHER;
}

/* Whether a key without a type is to read numbers, because of the operator and the value. */
bool predicate_implies_numbers(const struct predicate *predicate);

/* The rest are for predicates whose keys are bound. This one tells whether the key's bytes decide, and not the text. */
static inline bool predicate_uses_key(const struct predicate *predicate) {
  return !predicate->pattern && predicate->value.size > 0 &&
         (predicate->key.type || predicate->key.flags & KEY_FILTERS || predicate_orders(predicate));
}

/* One thread's working memory for a list. It must stay in its place. */
struct tester {
  const struct predicate_list *list;
  struct value_encoder encoder;
  struct matcher matcher;
  struct sort_key *values; /* by predicate */
  enum cell_result result; /* of reading the last cell */
};

/* Returns a predicate whose value is not of its key's type, or NULL. */
const struct predicate *tester_init(struct tester *tester, const struct predicate_list *list,
                                    struct key_environment environment, uint8_t terminator);
void tester_release(struct tester *tester);

/* The text has padding. */
enum relation tester_relate(struct tester *tester, size_t number, struct span text);

static inline bool tester_accepts(struct tester *tester, size_t number, struct span text) {
  return tester->list->items[number].accepted & tester_relate(tester, number, text);
}

#endif
