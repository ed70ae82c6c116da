#include "plan/division.h"

#include <unistd.h>

#include "io/compressor.h"
#include "os/filter.h"
#include "os/resources.h"
#include "ovcfile/writer.h"
#include "plan/record_length.h"

/* Where memory is ample and the input may have many long records, some that has been freed is kept for the next. */
#define LEAST_MEMORY_WITH_IDLE (512 * MIB)
#define LEAST_INPUT_WITH_IDLE (16 * MIB)
#define MOST_IDLE_MEMORY (256 * MIB)

/* An input needs no care for long records if memory is this many times its size. */
enum { AMPLE_FOR_LONG_RECORDS = 16 };

/* A text is long if it takes more than this part of the memory, or of a thread's share of it. Lower limits would send
 * more records through a temp file that is read at random. */
enum { LONG_TEXTS_IN_MEMORY = 1024, LONG_TEXTS_IN_SHARE = 256 };
#define LEAST_LONG_TEXT (16 * KIB)

/* Texts just within the limit make a thread's buffers grow by about this many. */
enum { LONG_TEXTS_PER_THREAD = 8 };

/* A merge holds some rows of each input, and a check a few for each thread. They read that file nearly in order. */
enum { LONG_TEXTS_PER_STREAM = 48, LONG_TEXTS_PER_CHECKER = 8 };
#define LEAST_LONG_TEXT_IN_STREAM (2 * KIB)

/* Beyond this, to read a text from its input again costs less than to copy it through a merge. */
#define LONGEST_TEXT_COPIED (64 * KIB)

/* This part of the memory goes to long records: a quarter to their tails, a quarter to their text while it is read,
 * and the rest to its keys. */
enum { LONG_RECORD_SHARE = 16 };

/* Under a limit most results are dropped, and those that are not can as well wait in a temp file. */
#define MOST_RESULT_MEMORY_UNDER_LIMIT (16 * MIB)

/* Text that is decoded ahead should be a few chunks. A thread that decodes needs a few slots and a decoder. */
#define MOST_DECODED_AHEAD (16 * MIB)
#define DECODING_THREAD_MEMORY (512 * KIB)
#define USUAL_DECODER_MEMORY (4 * MIB)

/* Each reader has its own range of sequence numbers, which this many leave at 16 TiB. */
enum { MOST_READERS = 16 };

/* Merging through a compressing program takes a process for each run and each thread that has written to it. */
enum { MOST_PROGRAMS = 64, MOST_THREADS_WITH_PROGRAMS = 8 };

/* A part's stage, a copy of that, and the temp file of those that wait. */
enum { PART_DESCRIPTORS = 3 };

/* Limits the threads and the fan-in to the free descriptors. A thread may need a temp file, another for a spooled
 * group, and pipes to a compressing program. A merge's inputs take the rest. */
static void fit_descriptors(const struct plan *plan, const struct inputs *inputs, struct budget_request *request) {
  const bool filters = request->temp->program != NULL;
  if (request->small_input && !plan->merges && !filters) return;
  const bool weaves = filters && !plan->merges;
  if (weaves) request->threads = size_min(request->threads, MOST_THREADS_WITH_PROGRAMS);
  const size_t per_thread =
      (filters ? FILTER_DESCRIPTORS + 1U : 1U) + size_max(plan->needs.rows.spools, job_spec_reorders(plan->spec));
  const size_t per_input = filters ? 2 : 1;
  const size_t wanted = plan->merges ? inputs->count : filters ? MOST_PROGRAMS : 1;
  const size_t least = (plan->merges || filters ? 2 : 1) * per_input + 1; /* and one for long records */
  const size_t for_parts = job_spec_splits(plan->spec) ? PART_DESCRIPTORS : 0;
  const size_t available = size_excess(
      resources_free_descriptors(2 * request->threads * per_thread + wanted * per_input + least + for_parts),
      for_parts);
  request->threads = size_max(size_min(size_excess(available, least) / 2 / per_thread, request->threads), 1);
  size_t open_inputs = size_max(size_excess(available, request->threads * per_thread + 1) / per_input, 2);
  /* Under a limit on file sizes, the temp files of a merge in several passes need further descriptors. */
  if (open_inputs < wanted) open_inputs -= open_inputs / 4;
  if (!filters && !(plan->merges && open_inputs < wanted)) return;
  if (filters) open_inputs = size_min(open_inputs, MOST_PROGRAMS);
  if (weaves) request->threads = size_clamp(open_inputs / 2, 1, request->threads);
  request->fan_in_limit =
      size_min(request->fan_in_limit, weaves ? size_max(open_inputs / request->threads, 2) : open_inputs);
}

/* What has been read of the inputs in order to plan stays until its turn comes. */
static void charge_samples(struct division *self) {
  size_t held = 0;
  for (const struct input_file *file = self->inputs->files; file < self->inputs->files + self->inputs->count; file++)
    held += file->source.bytes ? file->source.bytes->ahead.size : 0;
  if (!self->engine.small_input)
    (void)division_charge(self, MEMORY_FOR_SAMPLES, size_min(held, self->strategy->memory / 8));
}

static bool are_plain_files(const struct inputs *inputs) {
  return inputs_are_plain(inputs) && inputs->total_size > 0 && !inputs->spec->line_grouping.start;
}

/* Whether a thread that reads a long record holds no copy of it besides: of such keys, it makes only the stubs. */
static bool holds_records_once(const struct plan *plan, const struct inputs *inputs) {
  const struct ordering *const ordering = &plan->orderings[LEFT];
  bool are_plain = are_plain_files(inputs) && !plan->rows.aggregation && !job_spec_check(plan->spec);
  for (size_t i = 0; i < ordering->key_count; i++) are_plain &= ordering_key_is_plain(ordering, i);
  return are_plain && plan->side_count == 1 && !ordering_has_collated_keys(ordering);
}

/* A lent file takes a descriptor of its own until the job ends. So there must be plenty, however they are used. */
static bool may_lend_inputs(const struct division *self) {
  enum { PER_INPUT = 4, PER_THREAD = 8, BESIDES = 32 };
  const size_t plenty = PER_INPUT * self->inputs->count + PER_THREAD * self->engine.threads + BESIDES;
  return self->plan->merges && !job_spec_check(self->plan->spec) && resources_free_descriptors(plenty) == plenty;
}

static bool lends_all_inputs(const struct division *self) {
  return self->strategy->lends_inputs && are_plain_files(self->inputs);
}

/* Returns the size from which a text is long. */
static size_t provide_for_whole_texts(struct division *self) {
  const struct budget_request *const engine = &self->engine;
  const size_t memory = self->strategy->memory;
  if (job_spec_check(self->plan->spec)) {
    self->strategy->idle_memory = size_min(memory / 4, MOST_IDLE_MEMORY); /* A check has no other use for it. */
    return size_max(memory / engine->threads / LONG_TEXTS_PER_CHECKER, LEAST_LONG_TEXT);
  }
  if (self->plan->merges) {
    const size_t streams = size_max(size_min(self->inputs->count, engine->fan_in_limit), engine->threads);
    (void)division_charge(self, MEMORY_FOR_LONG_RECORDS, memory / 4); /* for rows that the sample has not shown */
    const size_t limit = size_max(memory / streams / LONG_TEXTS_PER_STREAM, LEAST_LONG_TEXT_IN_STREAM);
    return lends_all_inputs(self) ? size_min(limit, LONGEST_TEXT_COPIED) : limit;
  }
  const size_t limit = size_max(size_min(memory / LONG_TEXTS_IN_MEMORY, memory / engine->threads / LONG_TEXTS_IN_SHARE),
                                LEAST_LONG_TEXT);
  (void)division_charge(self, MEMORY_FOR_LONG_RECORDS,
                        size_min(engine->threads * LONG_TEXTS_PER_THREAD * limit, memory / 8));
  return limit;
}

static void provide_for_long_records(struct division *self) {
  const struct plan *const plan = self->plan;
  struct strategy *const strategy = self->strategy;
  struct budget_request *const engine = &self->engine;
  if (strategy->memory >= LEAST_MEMORY_WITH_IDLE &&
      (engine->input_size == 0 || engine->input_size >= LEAST_INPUT_WITH_IDLE))
    strategy->idle_memory =
        division_charge(self, MEMORY_FOR_LONG_RECORDS, size_min(strategy->memory / 32, MOST_IDLE_MEMORY));
  if (engine->small_input) return;
  const bool is_ample =
      are_plain_files(self->inputs) && self->inputs->total_size <= engine->memory / AMPLE_FOR_LONG_RECORDS;
  const size_t longest = is_ample && !plan->merges ? 0 : record_length_longest(self->inputs);
  if (plan->merges) engine->input_row_size = record_length_of_row(plan, longest);
  /* A merge or a check holds few records at a time, and like GNU sort's it works without a temp folder. */
  const bool has_store =
      !(plan->merges || job_spec_check(plan->spec)) || access(plan->spec->temp.folders[0], W_OK) == 0;
  strategy->lends_inputs = has_store && may_lend_inputs(self);
  if (is_ample && !lends_all_inputs(self)) return;
  strategy->long_readers = holds_records_once(plan, self->inputs) ? 2 : 1;
  strategy->long_memory = division_charge(self, MEMORY_FOR_LONG_RECORDS, strategy->memory / LONG_RECORD_SHARE) / 4;
  const size_t limit = provide_for_whole_texts(self);
  /* Long records at the start suggest many more, whose buffers should not be paged in anew each time. */
  if (strategy->idle_memory == 0 && longest > limit)
    strategy->idle_memory = division_charge(self, MEMORY_FOR_LONG_RECORDS, strategy->memory / 4);
  if (!has_store) return;
  strategy->long_text_limit = size_min(limit, RECORD_SIZE_LIMIT) / OVC_CHUNK * OVC_CHUNK;
  engine->input_row_size = size_min(engine->input_row_size, (plan->orderings[LEFT].key_count + 2) * limit);
}

/* The most that one input's decoder takes. A merge has measured them all. Otherwise the largest file of each format is
 * opened, since a decoder's window seldom exceeds its text. */
static size_t measure_decoders(struct inputs *inputs) {
  for (size_t i = 0; compression_format_at(i); i++) {
    size_t largest = inputs->count;
    for (size_t number = 0; number < inputs->count; number++)
      if (inputs->files[number].compression == compression_format_at(i) &&
          (largest == inputs->count || inputs->files[number].size > inputs->files[largest].size))
        largest = number;
    if (largest == inputs->count || inputs->files[largest].decoder_memory > 0 || inputs->files[largest].is_spent)
      continue;
    (void)inputs_look(inputs, largest);
    inputs_put_down(inputs, largest);
  }
  size_t most = inputs->sizes_are_known || inputs->count == 1 ? KIB : USUAL_DECODER_MEMORY;
  for (size_t number = 0; number < inputs->count; number++) most = size_max(most, inputs->files[number].decoder_memory);
  return most;
}

/* A compressed file is decoded by one thread, so several are read at once. */
static void provide_for_decoders(struct division *self) {
  struct inputs *const inputs = self->inputs;
  struct strategy *const strategy = self->strategy;
  struct budget_request *const engine = &self->engine;
  strategy->readers = 1;
  if (engine->small_input || !inputs_have_compression(inputs)) return;
  const size_t each = measure_decoders(inputs);
  const size_t affordable = engine->memory / 2 / each;
  if (self->plan->merges) {
    if (inputs->count > affordable) engine->fan_in_limit = size_min(engine->fan_in_limit, size_max(affordable, 2));
    (void)division_charge(self, MEMORY_FOR_DECODERS, size_min(inputs->count, engine->fan_in_limit) * each);
    return;
  }
  /* A shuffle goes by the records' places in the input, which only a single reader knows. */
  if (inputs->sizes_are_known && self->plan->spec->presorted_keys == 0 && !self->plan->spec->shuffles)
    strategy->readers = size_clamp(size_min(size_min(inputs->count, engine->threads), affordable / 2), 1, MOST_READERS);
  const size_t ahead = size_clamp(engine->memory / 16 / strategy->readers, KIB, MOST_DECODED_AHEAD);
  /* A thread that waits for a pipe could not be stopped early. */
  const bool may_use_threads =
      engine->threads > 1 && (inputs->sizes_are_known || job_spec_await_all_input(self->plan->spec));
  const size_t threads =
      size_clamp(size_min(engine->threads / strategy->readers, ahead / DECODING_THREAD_MEMORY), 1, engine->threads);
  strategy->decompressor_limits = (struct decompressor_limits){may_use_threads ? threads : 0, ahead};
  /* A decoder whose window exceeds -S breaks the limit whatever we do. Leave the sort an eighth of the memory even
   * then. */
  (void)division_charge(self, MEMORY_FOR_DECODERS,
                        size_min(strategy->readers * (each + ahead), engine->memory - engine->memory / 8));
}

static void provide_for_output(struct division *self) {
  const struct plan *const plan = self->plan;
  struct strategy *const strategy = self->strategy;
  const size_t each =
      plan->compression.format ? compressor_thread_memory(plan->compression) : OVCFILE_WRITER_THREAD_MEMORY;
  strategy->packing_threads =
      size_clamp(strategy->memory / (plan->compression.format ? 3 : 8) / each, 1, self->engine.threads);
  if (plan->compression.format || job_spec_stores(plan->spec))
    (void)division_charge(self, MEMORY_FOR_OUTPUT, size_min(strategy->packing_threads * each, strategy->memory / 3));
}

/* The two stages take turns with the engine's memory. What waits between them is held apart. */
static void provide_for_second_stage(struct division *self) {
  struct strategy *const strategy = self->strategy;
  const struct budget_request *const engine = &self->engine;
  const bool has_limit = self->plan->spec->limit != NO_LIMIT;
  strategy->result_memory = division_charge(
      self, MEMORY_FOR_RESULTS, size_min(engine->memory / 4, has_limit ? MOST_RESULT_MEMORY_UNDER_LIMIT : SIZE_MAX));
  if (has_limit)
    strategy->leader_memory = division_charge(self, MEMORY_FOR_RESULTS, engine->memory / 4) / engine->threads;
  strategy->second_request = (struct budget_request){.memory = engine->memory,
                                                     .threads = engine->threads,
                                                     .fan_in_limit = engine->fan_in_limit,
                                                     .rows_per_record = 1,
                                                     .temp = engine->temp};
}

void division_provide(struct division *division) {
  fit_descriptors(division->plan, division->inputs, &division->engine);
  provide_for_long_records(division);
  charge_samples(division);
  provide_for_output(division);
  provide_for_decoders(division);
  if (job_spec_reorders(division->plan->spec)) provide_for_second_stage(division);
  const size_t spools = division->plan->needs.rows.spools;
  if (spools > 0)
    division->strategy->group_memory = division_charge(division, MEMORY_FOR_PARTNERS, division->strategy->memory / 4) /
                                       2 / spools / division->engine.threads;
}
