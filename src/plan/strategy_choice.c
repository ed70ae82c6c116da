#include "plan/strategy_choice.h"

#include "key/collation/collation_rank.h"
#include "os/resources.h"
#include "plan/division.h"
#include "plan/tie_rate.h"
#include "plan/word_choice.h"
#include "sort/word_ranges.h"

/* For inputs below these sizes, threads, huge pages and a look at the machine's limits cost more than they save. Plain
 * lines take the least work, and so have the higher limit. */
#define SMALL_INPUT (192 * KIB)
#define SMALL_PLAIN_INPUT (512 * KIB)
#define SMALL_INPUT_MEMORY (32 * MIB)

/* For inputs below this size, comparing with strcoll is quicker than learning the weights. A reported size of zero may
 * be untrue, as in /proc. */
#define TINY_INPUT (2 * KIB)

/* What collation makes resident of the C library and its tables. */
#define LOCALE_MEMORY MIB

/* A merge gains nothing from more than this for each thread, and for each input: some bytes, or some rows. */
#define MERGE_MEMORY_PER_THREAD (32 * MIB)
#define MERGE_MEMORY_PER_INPUT (96 * KIB)
enum { MERGE_ROWS_PER_INPUT = 12 };

/* Longer segment batches spread the cost of starting a sort; shorter ones stream sooner. */
#define SEGMENT_BATCH_PER_THREAD (8 * MIB)

/* The least table holds a few dozen groups. A larger one than the most would gain little, since all its lookups miss
 * the caches. Lines need no encoding, so their table must hold more than a batch does in order to gain, and stops
 * gaining sooner. */
#define LEAST_TABLE (16 * KIB)
#define MOST_TABLE (512 * MIB)
#define LEAST_TABLE_OF_LINES (4 * MIB)
#define AMPLE_TABLE_OF_LINES (16 * MIB)
#define MOST_TABLE_OF_LINES (64 * MIB)

/* Up to this many different lines, a table of lines or of keys is quicker than word rows. */
enum { MOST_LINES_COUNTED = 200000, MOST_LINES_GROUPED = 25000 };

/* No machine has this many cores, and arithmetic on the count cannot overflow. */
enum { MOST_THREADS = 4096 };

/* Returns the total input size if it is under `limit`; otherwise some value of at least `limit`. */
static size_t measure_below(const struct plan *plan, struct inputs *inputs, size_t limit) {
  if (inputs_are_plain(inputs)) return inputs->total_size < limit ? (size_t)inputs->total_size : limit;
  if (inputs->count > 1 || inputs_count_stored(inputs) > 0 || !job_spec_await_all_input(plan->spec)) return limit;
  return source_peek(inputs_look(inputs, 0)->source.bytes, limit).size;
}

static struct budget_request request_all(const struct plan *plan, struct inputs *inputs) {
  const struct job_spec *const spec = plan->spec;
  const size_t small_limit = plan->rows.layout == LAYOUT_LINE ? SMALL_PLAIN_INPUT : SMALL_INPUT;
  const size_t small_size = measure_below(plan, inputs, small_limit);
  struct budget_request request = {.memory = size_min(spec->memory ? spec->memory : SIZE_MAX, SMALL_INPUT_MEMORY),
                                   .threads = 1,
                                   .fan_in_limit = spec->batch_size,
                                   .input_size = size_max(small_size, 1),
                                   .input_runs = plan->merges ? inputs->count : 0,
                                   .rows_per_record = plan_rows_per_record(plan),
                                   .most_input_bytes = plan->row_order.limit ? STRATEGY_CACHED_CHUNK : 0,
                                   .encodes_rows = plan->rows.layout != LAYOUT_LINE,
                                   .small_input = small_size < small_limit,
                                   .temp = &spec->temp};
  if (request.small_input) return request;
  request.memory = spec->memory ? size_min(spec->memory, resources_memory_ceiling()) : resources_default_memory();
  request.threads = size_min(spec->threads ? spec->threads : resources_default_threads(), MOST_THREADS);
  request.input_size = spec->presorted_keys > 0 ? 0 : plan->expected_bytes;
  return request;
}

static void provide_for_collation(struct division *self) {
  struct plan *const plan = self->plan;
  const uint64_t size = self->engine.input_size;
  const size_t memory = self->strategy->memory;
  const bool is_tiny = self->engine.small_input && size > 1 && size < TINY_INPUT;
  if (is_tiny || (!ordering_collates(&plan->orderings[LEFT]) && !ordering_collates(&plan->results.ordering))) return;
  collation_learn(plan->locale.collation);
  (void)division_charge(self, MEMORY_FOR_COLLATION, size_min(LOCALE_MEMORY, memory / 8));
  if (ordering_has_collated_keys(&plan->orderings[LEFT])) {
    /* Ranks are added under a lock, and pay only for texts that repeat. So they get room for a small part of the input.
     */
    const size_t useful =
        size == 0 || size / 16 > COLLATION_RANKS_MOST_MEMORY ? COLLATION_RANKS_MOST_MEMORY : (size_t)(size / 16);
    plan->orderings[LEFT].ranks = plan->orderings[RIGHT].ranks = collation_ranks_create(
        division_charge(self, MEMORY_FOR_COLLATION, size_max(size_min(memory / 16, useful), 64 * KIB)));
  }
  plan->orderings[LEFT].ties_are_rare = !self->engine.small_input && tie_rate_is_low(plan, self->inputs);
}

/* Where a thread's share is small, a table must take much of it. That is done only for lines that are seen to repeat.
 */
static size_t size_table_of_lines(const struct division *self) {
  const size_t share = self->strategy->memory / self->engine.threads;
  if (share / 16 < AMPLE_TABLE_OF_LINES && share / 2 >= LEAST_TABLE_OF_LINES && tie_rate_of_lines_is_high(self->inputs))
    return size_min(share / 2, AMPLE_TABLE_OF_LINES);
  return share / 16 >= LEAST_TABLE_OF_LINES ? size_min(share / 16, MOST_TABLE_OF_LINES) : 0;
}

/* An aggregation always has a table, since that is also the quickest way to read its values. */
static void provide_for_table(struct division *self) {
  const struct plan *const plan = self->plan;
  const struct budget_request *const engine = &self->engine;
  const size_t memory = self->strategy->memory;
  size_t each = 0;
  if (!plan->orderings[LEFT].compares_lines) {
    const bool gains = plan->rows.aggregation || (!plan->row_order.limit && !engine->small_input);
    if (plan->row_order.combines_groups && gains)
      each = size_clamp(memory / 8 / engine->threads, LEAST_TABLE, MOST_TABLE);
  } else if (plan->row_order.kind == ROW_WHOLE || plan->row_order.combines_groups) {
    /* Identical lines must come out side by side, and none may need its own number for a message, or its keys for
     * --part. */
    const bool suits =
        !plan->row_order.limit && plan->spec->presorted_keys == 0 && !plan->can_fail && plan->spec->part.count == 0;
    if (suits && (engine->input_size == 0 || engine->input_size > LEAST_TABLE_OF_LINES))
      each = size_table_of_lines(self);
  }
  self->strategy->table_memory = each;
  (void)division_charge(self, MEMORY_FOR_TABLES, size_min(engine->threads * each, memory / 2));
}

/* Each of these is a front end's bid for the job. It returns NULL, or takes the memory that it needs and says why it
 * suits. */

static const char *bid_check(struct division *self) {
  return job_spec_check(self->plan->spec) ? "each record is only compared with the one before" : NULL;
}

static const char *bid_merge(struct division *self) {
  if (!self->plan->merges) return NULL;
  const struct inputs *const inputs = self->inputs;
  struct budget_request *const engine = &self->engine;
  const size_t stored = inputs_count_stored(inputs);
  const size_t affordable = size_max(engine->memory / 2 / OVCFILE_READER_MEMORY, 2);
  if (stored > affordable) engine->fan_in_limit = size_min(engine->fan_in_limit, affordable);
  (void)division_charge(self, MEMORY_FOR_DECODERS, size_min(stored, affordable) * OVCFILE_READER_MEMORY);
  const size_t per_input = size_max(MERGE_MEMORY_PER_INPUT, MERGE_ROWS_PER_INPUT * engine->input_row_size);
  engine->memory = size_min(engine->memory, engine->threads * MERGE_MEMORY_PER_THREAD + inputs->count * per_input);
  return self->plan->spec->mode == MODE_MERGE ? "-m says that the inputs are in order"
                                              : "the inputs are sorted files in this very order";
}

static const char *bid_segments(struct division *self) {
  if (self->plan->spec->presorted_keys == 0) return NULL;
  self->strategy->segment_batch_size =
      size_min(self->engine.memory / 8, self->engine.threads * SEGMENT_BATCH_PER_THREAD);
  return "--presorted says that the first keys are in order, so a stretch at a time is sorted";
}

/* Reserves memory for the words apart from the engine's, since a later line may force them to become rows. If none
 * does, the engine's memory is free, and sorts the words. */
static const char *bid_words(struct division *self) {
  enum { SHORTEST_LINE = 2 };
  struct plan *const plan = self->plan;
  if (self->engine.small_input) return NULL;
  const size_t most = self->engine.memory / (1 + WORD_RANGES_SCRATCH + 1);
  const uint64_t most_counted = plan->orderings[LEFT].compares_lines ? MOST_LINES_COUNTED : MOST_LINES_GROUPED;
  plan->words = word_choice_make(plan, self->inputs, most, self->strategy->table_memory > 0 ? most_counted : 0);
  if (!plan->words.codec) return NULL;
  const uint64_t enough = (plan->expected_bytes / SHORTEST_LINE + self->inputs->count) * sizeof(uint64_t);
  (void)division_charge(self, MEMORY_FOR_WORDS, plan->expected_bytes > 0 && enough < most ? (size_t)enough : most);
  return "the first lines are single numbers, each of which a machine word can stand for";
}

static const char *bid_groups(struct division *self) {
  if (self->strategy->table_memory == 0) return NULL;
  return self->plan->orderings[LEFT].compares_lines
             ? "equal lines are counted in a hash table first, for as long as many repeat"
             : "one result stands for each group, so a hash table gathers them first";
}

static const char *bid_rows(struct division *self) {
  if (self->engine.small_input) return "the input is small, and is sorted at once on one thread";
  return self->plan->row_order.limit ? "only the best rows so far are kept, up to the limit"
                                     : "each record becomes a row, and what does not fit in memory goes to temp files";
}

static const struct {
  const char *name;
  const char *(*bid)(struct division *division);
} front_ends[FRONT_ENDS] = {[FRONT_END_CHECK] = {"check", bid_check},          [FRONT_END_MERGE] = {"merge", bid_merge},
                            [FRONT_END_SEGMENTS] = {"segments", bid_segments}, [FRONT_END_WORDS] = {"words", bid_words},
                            [FRONT_END_GROUPS] = {"groups", bid_groups},       [FRONT_END_ROWS] = {"rows", bid_rows}};

const char *strategy_name(enum front_end front_end) { return front_ends[front_end].name; }

struct strategy strategy_choose(struct plan *plan, struct inputs *inputs) {
  struct strategy strategy = {0};
  struct division division = {plan, inputs, &strategy, request_all(plan, inputs)};
  strategy.memory = size_max(division.engine.memory, BUDGET_FLOOR);
  strategy.asked_threads = division.engine.threads;
  if (!plan->merges && !job_spec_check(plan->spec))
    division.engine.threads = size_min(division.engine.threads, budget_most_threads(strategy.memory));
  provide_for_collation(&division);
  division_provide(&division);
  if (!plan->merges && !job_spec_check(plan->spec)) provide_for_table(&division);
  while (!(strategy.reason = front_ends[strategy.front_end].bid(&division))) strategy.front_end++;
  strategy.budget = budget_make(&division.engine);
  return strategy;
}

struct budget strategy_second_budget(const struct strategy *strategy, uint64_t size) {
  struct budget_request request = strategy->second_request;
  request.input_size = size + 1;
  request.small_input = size < SMALL_PLAIN_INPUT;
  if (request.small_input) request.memory = size_min(request.memory, SMALL_INPUT_MEMORY);
  return budget_make(&request);
}
