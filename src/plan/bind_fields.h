/* How a key or an aggregate finds its field. That depends on what the format's fields are: ranges of a line, columns
 * of a table, or paths into a record. Each of these has an entry in a table of rules. Errors are reported and fatal. */
#ifndef OVCSORT_PLAN_BIND_FIELDS_H
#define OVCSORT_PLAN_BIND_FIELDS_H

#include "plan/plan.h"

struct field_rules {
  /* Adds a key of the command line, as one key or several. Without flags of its own, it gets those inherited. */
  void (*add_key)(const struct plan *plan, struct inputs *inputs, enum side side, struct key key, unsigned inherited,
                  struct key_list *list);

  /* Adds the keys of the left side, where the command line has none. */
  void (*add_default_keys)(const struct plan *plan, struct key_list *list);

  /* Sets the first field of the aggregate's key, if it has one. */
  void (*find_aggregated)(const struct plan *plan, struct inputs *inputs, struct aggregate *aggregate);

  /* Whether the side has the field that a key of the command line names. */
  bool (*has_key)(struct inputs *inputs, enum side side, struct key key);

  /* The key that reads on the right side what this one does on the left. */
  struct key (*on_the_right)(const struct plan *plan, struct key key);
};

const struct field_rules *field_rules_of(const struct plan *plan, enum side side);

#endif
