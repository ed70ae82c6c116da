#include "op/consumer.h"

#include <stdlib.h>

#include "op/word_emit.h"

static void *create_state(const struct consumer *consumer) {
  void *const state = memory_allocate_private(size_max(consumer->type->state_size, 1));
  if (consumer->type->init) consumer->type->init(state, &consumer->context);
  return state;
}

static void destroy_state(const struct consumer *consumer, void *state) {
  if (consumer->type->release) consumer->type->release(state);
  free(state);
}

static void consume_in_turn(struct consumer *consumer, const struct key_range *range, struct merge *rows,
                            struct chain *chain) {
  void *const state =
      range->starts_within_group ? group_handoff_take(&consumer->handoff, range) : create_state(consumer);
  consumer->type->consume(state, &consumer->context, rows, !range->ends_within_group, chain);
  if (range->ends_within_group)
    group_handoff_pass(&consumer->handoff, range, state);
  else
    destroy_state(consumer, state);
}

void consumer_take_range(void *context, const struct key_range *range, struct merge *rows, struct lane *output) {
  struct consumer *const consumer = context;
  struct chain chain;
  chain_open(&chain, &consumer->chain, output);
  if (range->lies_within_group && consumer->type->consume_within_group)
    consumer->type->consume_within_group(&consumer->handoff, range, &consumer->context, rows, &chain);
  else
    consume_in_turn(consumer, range, rows, &chain);
  chain_close(&chain);
}

void consumer_take_words(void *context, struct word_array range, struct lane *output) {
  const struct consumer *const consumer = context;
  consumer->context.counters->records_out += word_emit(consumer->context.plan, range, output);
}

void consumer_release(struct consumer *consumer) {
  for (void *state; (state = group_handoff_take_leftover(&consumer->handoff));) destroy_state(consumer, state);
}
