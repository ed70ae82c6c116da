/* Runs an operator as the engine's consumer of sorted rows. */
#ifndef OVCSORT_OP_CONSUMER_H
#define OVCSORT_OP_CONSUMER_H

#include "op/group_handoff.h"
#include "op/operator.h"

/* Set the first three, and `handoff` to GROUP_HANDOFF_INITIALIZER. */
struct consumer {
  const struct operator_type *type;
  struct operator_context context;
  struct chain_setup chain;
  struct group_handoff handoff;
};

/* The `consume` of a struct row_consumer whose context is a struct consumer. */
void consumer_take_range(void *context, const struct key_range *range, struct merge *rows, struct lane *output);

/* Likewise that of a struct word_consumer. */
void consumer_take_words(void *context, struct word_array range, struct lane *output);

void consumer_release(struct consumer *consumer);

#endif
