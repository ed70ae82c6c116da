#include "exec/memory_plan.h"

#include "io/compressor.h"
#include "key/collation_rank.h"
#include "os/filter.h"
#include "os/resources.h"
#include "ovcfile/writer.h"
#include "plan/record_length.h"
#include "plan/word_choice.h"
#include "scan/group_table.h"
#include "scan/input_scan.h"

/* For inputs below these sizes, threads, huge pages and a look at the machine's limits cost more than they save. Plain
 * lines take the least work, and so have the higher limit. */
#define SMALL_INPUT (192 * KIB)
#define SMALL_PLAIN_INPUT (512 * KIB)
#define SMALL_INPUT_MEMORY (32 * MIB)

/* For inputs below this size, comparing with strcoll is quicker than learning the weights. A reported size of zero may
 * be untrue, as in /proc. */
#define TINY_INPUT (2 * KIB)

/* A merge gains nothing from more than this for each thread, and for each input: some bytes, or some rows. */
#define MERGE_MEMORY_PER_THREAD (32 * MIB)
#define MERGE_MEMORY_PER_INPUT (96 * KIB)
enum { MERGE_ROWS_PER_INPUT = 12 };

/* Longer segment batches spread the cost of starting a sort; shorter ones stream sooner. */
#define SEGMENT_BATCH_PER_THREAD (8 * MIB)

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

/* Beyond this, reading a text from its input again costs less than copying it through a merge. */
#define LONGEST_TEXT_COPIED (32 * KIB)

/* Descriptors that must be left for temp files if all inputs of a merge stay open. */
enum { DESCRIPTORS_BESIDE_LENT = 32 };

/* This part of the memory goes to long records: a quarter to their tails, a quarter to their text while it is read,
 * and the rest to its keys. */
enum { LONG_RECORD_SHARE = 16 };

/* A smaller pre-aggregation table would hold no more records than a batch does, and so gain nothing. */
#define LEAST_PREAGG_MEMORY (4 * MIB)

/* Up to this many different lines, each of the two pre-aggregations is quicker than word rows. */
enum { MOST_LINES_FOR_PREAGG = 200000, MOST_LINES_FOR_GROUPING = 25000 };

/* What collation makes resident of the C library and its tables. */
#define LOCALE_MEMORY MIB

/* A few dozen groups. */
#define LEAST_GROUPING_MEMORY (16 * KIB)

/* Under a limit most results are dropped, and those that are not can as well wait in a temp file. */
#define MOST_RESULT_MEMORY_UNDER_LIMIT (16 * MIB)

/* Text that is decoded ahead should be a few chunks. A thread that decodes needs a few slots and a decoder. */
#define MOST_DECODED_AHEAD (16 * MIB)
#define DECODING_THREAD_MEMORY (512 * KIB)
#define USUAL_DECODER_MEMORY (4 * MIB)

/* Each run that is merged through a compressing program is a process. */
enum { MOST_PROGRAMS = 32 };

/* Returns the total input size if it is under `limit`; otherwise some value of at least `limit`. */
static size_t measure_below(const struct plan *plan, struct inputs *inputs, size_t limit) {
  for (size_t file = 0; file < inputs->count; file++)
    if (inputs->files[file].metadata) return limit;
  if (inputs->sizes_are_known && !inputs_have_compression(inputs))
    return inputs->total_size < limit ? (size_t)inputs->total_size : limit;
  if (inputs->count > 1 || !job_spec_await_all_input(plan->spec)) return limit;
  return source_peek(inputs_look(inputs, 0)->source.bytes, limit).size;
}

static size_t choose_memory(const struct plan *plan, bool small_input) {
  const size_t asked = plan->spec->memory;
  if (small_input) return size_min(asked ? asked : SIZE_MAX, SMALL_INPUT_MEMORY);
  return asked ? size_min(asked, resources_memory_ceiling()) : size_max(resources_default_memory(), 1);
}

/* Limits the threads and the fan-in to the free descriptors. A thread may need a temp file, another for a spooled
 * group, and pipes to a compressing program. A merge's inputs take the rest. Returns whether they could all be
 * open at once, with some to spare. */
static bool fit_descriptors(const struct plan *plan, const struct inputs *inputs, struct budget_request *request) {
  const bool filters = request->temp->program != NULL;
  const size_t per_thread =
      (filters ? FILTER_DESCRIPTORS + 1U : 1U) + (plan->needs.rows.spools || job_spec_reorders(plan->spec));
  const size_t per_input = filters ? 2 : 1;
  const size_t wanted = plan->merges ? inputs->count : filters ? MOST_PROGRAMS : 1;
  const size_t least = (plan->merges || filters ? 2 : 1) * per_input + 1; /* and one for long records */
  const size_t ample =
      2 * request->threads * per_thread + wanted * per_input + least + (plan->merges ? DESCRIPTORS_BESIDE_LENT : 0);
  const size_t available = resources_free_descriptors(ample);
  request->threads = size_max(size_min(size_excess(available, least) / 2 / per_thread, request->threads), 1);
  size_t open_inputs = size_max(size_excess(available, request->threads * per_thread + 1) / per_input, 2);
  /* Under a limit on file sizes, the temp files of a merge in several passes need further descriptors. */
  if (open_inputs < wanted) open_inputs -= open_inputs / 4;
  if (filters || (plan->merges && open_inputs < wanted))
    request->fan_in_limit =
        size_min(request->fan_in_limit, filters ? size_min(open_inputs, MOST_PROGRAMS) : open_inputs);
  return available == ample;
}

/* Takes memory for what is outside the engine. */
static size_t set_aside(struct budget_request *request, size_t size) {
  request->memory = size_excess(request->memory, size);
  return size;
}

static bool are_plain_files(const struct inputs *inputs) {
  bool are_plain = inputs->sizes_are_known && !inputs_have_compression(inputs) && inputs->total_size > 0;
  for (size_t file = 0; file < inputs->count; file++) are_plain &= !inputs->files[file].metadata;
  return are_plain;
}

/* Whether a thread that reads a long record holds no copy of it besides: of such keys, it makes only the stubs. */
static bool holds_records_once(const struct plan *plan, const struct inputs *inputs) {
  const struct ordering *const ordering = &plan->orderings[LEFT];
  bool are_plain = are_plain_files(inputs) && !plan->rows.aggregation && !job_spec_check(plan->spec);
  for (size_t i = 0; i < ordering->key_count; i++) are_plain &= ordering_key_is_plain(ordering, i);
  return are_plain && plan->side_count == 1 && !ordering_has_collated_keys(ordering);
}

static void fit_long_records(const struct plan *plan, struct inputs *inputs, struct budget_request *request,
                             struct memory_plan *division) {
  const size_t memory = division->memory;
  if (memory >= LEAST_MEMORY_WITH_IDLE && (request->input_size == 0 || request->input_size >= LEAST_INPUT_WITH_IDLE))
    division->idle_memory = set_aside(request, size_min(memory / 32, MOST_IDLE_MEMORY));
  const bool are_plain = are_plain_files(inputs);
  const bool all_are_lent = division->lends_inputs && are_plain;
  const bool is_ample = are_plain && inputs->total_size <= request->memory / AMPLE_FOR_LONG_RECORDS;
  if (request->small_input || (is_ample && !all_are_lent)) return;
  division->long_readers = holds_records_once(plan, inputs) ? 2 : 1;
  division->long_memory = set_aside(request, memory / LONG_RECORD_SHARE) / 4;
  size_t limit = size_max(size_min(memory / LONG_TEXTS_IN_MEMORY, memory / request->threads / LONG_TEXTS_IN_SHARE),
                          LEAST_LONG_TEXT);
  if (job_spec_check(plan->spec)) {
    limit = size_max(memory / request->threads / LONG_TEXTS_PER_CHECKER, LEAST_LONG_TEXT);
    division->idle_memory = size_min(memory / 4, MOST_IDLE_MEMORY); /* A check has no other use for it. */
  } else if (plan->merges) {
    const size_t streams = size_max(size_min(inputs->count, request->fan_in_limit), request->threads);
    limit = size_max(memory / streams / LONG_TEXTS_PER_STREAM, LEAST_LONG_TEXT_IN_STREAM);
    if (all_are_lent) limit = size_min(limit, LONGEST_TEXT_COPIED);
    (void)set_aside(request, memory / 4); /* for rows that the sample has not shown */
  } else {
    (void)set_aside(request, size_min(request->threads * LONG_TEXTS_PER_THREAD * limit, memory / 8));
  }
  /* Long records at the start suggest many more, whose buffers should not be paged in anew each time. */
  if (division->idle_memory == 0 && record_length_longest(inputs) > limit)
    division->idle_memory = set_aside(request, memory / 4);
  division->long_text_limit = size_min(limit, RECORD_SIZE_LIMIT) / OVC_CHUNK * OVC_CHUNK;
  request->input_row_size = size_min(request->input_row_size, (plan->orderings[LEFT].key_count + 2) * limit);
}

/* Collation ranks are added under a lock, and pay only for texts that repeat. So they get room for a small part of the
 * input. */
static size_t choose_rank_memory(size_t memory, uint64_t input_size) {
  const size_t useful = input_size == 0 || input_size / 16 > COLLATION_RANKS_MOST_MEMORY ? COLLATION_RANKS_MOST_MEMORY
                                                                                         : (size_t)(input_size / 16);
  return size_max(size_min(memory / 16, useful), 64 * KIB);
}

static void fit_merge(const struct inputs *inputs, struct budget_request *request) {
  size_t stored = 0;
  for (size_t file = 0; file < inputs->count; file++) stored += inputs->files[file].metadata != NULL;
  const size_t affordable = size_max(request->memory / 2 / OVCFILE_READER_MEMORY, 2);
  if (stored > affordable) request->fan_in_limit = size_min(request->fan_in_limit, affordable);
  (void)set_aside(request, size_min(stored, affordable) * OVCFILE_READER_MEMORY);
  const size_t per_input = size_max(MERGE_MEMORY_PER_INPUT, MERGE_ROWS_PER_INPUT * request->input_row_size);
  request->memory = size_min(request->memory, request->threads * MERGE_MEMORY_PER_THREAD + inputs->count * per_input);
}

/* Returns the memory of one input's decoder, judging all by the first. */
static size_t decoder_memory(struct inputs *inputs) {
  const struct input_file *const model = inputs_look_at_model(inputs, LEFT);
  return model->decompressor ? decompressor_memory(model->decompressor) : USUAL_DECODER_MEMORY;
}

/* A compressed file is decoded by one thread, so several are read at once. */
static void fit_decompressors(const struct plan *plan, struct inputs *inputs, struct budget_request *request,
                              struct memory_plan *division) {
  division->readers = 1;
  if (request->small_input || !inputs_have_compression(inputs)) return;
  const size_t each = decoder_memory(inputs);
  const size_t affordable = request->memory / 2 / each;
  if (plan->merges) {
    if (inputs->count > affordable) request->fan_in_limit = size_min(request->fan_in_limit, size_max(affordable, 2));
    (void)set_aside(request, size_min(inputs->count, request->fan_in_limit) * each);
    return;
  }
  if (inputs->sizes_are_known && plan->spec->presorted_keys == 0)
    division->readers =
        size_clamp(size_min(size_min(inputs->count, request->threads), affordable / 2), 1, INPUT_SCAN_MOST_READERS);
  const size_t ahead = size_clamp(request->memory / 16 / division->readers, KIB, MOST_DECODED_AHEAD);
  /* A thread that waits for a pipe could not be stopped early. */
  const bool may_use_threads =
      request->threads > 1 && (inputs->sizes_are_known || job_spec_await_all_input(plan->spec));
  const size_t threads =
      size_clamp(size_min(request->threads / division->readers, ahead / DECODING_THREAD_MEMORY), 1, request->threads);
  division->decompressor_limits = (struct decompressor_limits){may_use_threads ? threads : 0, ahead};
  /* A window that is larger than the limit breaks it anyway, and must not starve the sort as well. */
  (void)set_aside(request, size_min(division->readers * (each + ahead), request->memory - request->memory / 8));
}

static void fit_packing(const struct plan *plan, struct budget_request *request, struct memory_plan *division) {
  const size_t each =
      plan->compression.format ? compressor_thread_memory(plan->compression) : OVCFILE_WRITER_THREAD_MEMORY;
  division->packing_threads =
      size_clamp(division->memory / (plan->compression.format ? 3 : 8) / each, 1, request->threads);
  if (plan->compression.format || plan->spec->output_format != OUTPUT_TEXT)
    (void)set_aside(request, size_min(division->packing_threads * each, division->memory / 3));
}

/* Identical records must come out side by side, and none may need its own line number for a message. */
static bool may_preaggregate(const struct plan *plan) {
  const bool combines = plan->row_order.kind == ROW_WHOLE || plan->row_order.combines_groups;
  return combines && !plan->merges && !plan->row_order.limit && plan->spec->presorted_keys == 0 && !plan->can_fail;
}

/* An aggregation always has a group table, since that is also the quickest way to read its values. */
static bool gathers_groups(const struct plan *plan, const struct budget_request *request) {
  if (!plan->row_order.combines_groups) return false;
  const struct ordering *const ordering = &plan->orderings[LEFT];
  return plan->rows.aggregation || (!ordering->compares_lines && !plan->row_order.limit && !request->small_input);
}

static void fit_tables(const struct plan *plan, struct budget_request *request, struct memory_plan *division) {
  if (gathers_groups(plan, request)) {
    division->grouping_memory =
        size_clamp(division->memory / 8 / request->threads, LEAST_GROUPING_MEMORY, GROUP_TABLE_MOST_MEMORY);
    (void)set_aside(request, size_min(request->threads * division->grouping_memory, division->memory / 8));
    return;
  }
  const size_t each = size_min(division->memory / 16 / request->threads, PREAGG_TABLE_MOST_MEMORY);
  if ((request->input_size > 0 && request->input_size <= LEAST_PREAGG_MEMORY) || !may_preaggregate(plan) ||
      each < LEAST_PREAGG_MEMORY)
    return;
  division->preagg_memory = each;
  (void)set_aside(request, request->threads * each);
}

/* The words stay while the engine runs, in case they have to become rows. Otherwise its memory serves to sort them, and
 * one share of that for their output. */
static void fit_word_rows(const struct plan *plan, struct inputs *inputs, struct budget_request *request,
                          struct memory_plan *division) {
  enum { SHORTEST_LINE = 2 };
  const size_t most = request->memory / (1 + WORD_RANGES_SCRATCH + 1);
  if (request->small_input) return;
  uint64_t most_counted = 0;
  if (division->preagg_memory > 0) most_counted = MOST_LINES_FOR_PREAGG;
  if (division->grouping_memory > 0) most_counted = MOST_LINES_FOR_GROUPING;
  division->tuning.words = word_choice_make(plan, inputs, most, most_counted);
  if (!division->tuning.words.codec) return;
  const uint64_t enough = (plan->expected_bytes / SHORTEST_LINE + inputs->count) * sizeof(uint64_t);
  division->word_memory = set_aside(request, plan->expected_bytes > 0 && enough < most ? (size_t)enough : most);
}

/* The two stages take turns with the engine's memory. What waits between them is held apart. */
static void fit_second_stage(const struct plan *plan, struct budget_request *request, struct memory_plan *division) {
  const size_t most = plan->spec->limit == NO_LIMIT ? SIZE_MAX : MOST_RESULT_MEMORY_UNDER_LIMIT;
  division->result_memory = set_aside(request, size_min(request->memory / 4, most));
  if (plan->spec->limit != NO_LIMIT)
    division->leader_memory = set_aside(request, request->memory / 4) / request->threads;
  division->second_request = (struct budget_request){.memory = request->memory,
                                                     .threads = request->threads,
                                                     .fan_in_limit = request->fan_in_limit,
                                                     .rows_per_record = 1,
                                                     .temp = request->temp};
}

struct budget memory_plan_second_budget(const struct memory_plan *division, uint64_t size) {
  struct budget_request request = division->second_request;
  request.input_size = size + 1;
  request.small_input = size < SMALL_PLAIN_INPUT;
  if (request.small_input) request.memory = size_min(request.memory, SMALL_INPUT_MEMORY);
  return budget_make(&request);
}

struct memory_plan memory_plan_make(const struct plan *plan, struct inputs *inputs) {
  /* No machine has this many cores, and arithmetic on the count cannot overflow. */
  enum { MOST_THREADS = 4096 };
  const struct job_spec *const spec = plan->spec;
  const size_t small_limit = plan->rows.layout == LAYOUT_LINE ? SMALL_PLAIN_INPUT : SMALL_INPUT;
  const size_t small_size = measure_below(plan, inputs, small_limit);
  const bool small_input = small_size < small_limit;
  struct budget_request request = {
      .memory = choose_memory(plan, small_input),
      .threads = small_input ? 1 : size_min(spec->threads ? spec->threads : resources_default_threads(), MOST_THREADS),
      .fan_in_limit = spec->batch_size,
      .input_size = small_input                      ? size_max(small_size, 1)
                    : plan->spec->presorted_keys > 0 ? 0
                                                     : plan->expected_bytes,
      .input_runs = plan->merges ? inputs->count : 0,
      .input_row_size = plan->merges && !small_input ? record_length_of_row(plan, record_length_longest(inputs)) : 0,
      .rows_per_record = plan_rows_per_record(plan),
      .most_input_bytes = plan->row_order.limit ? INPUT_SCAN_CACHED_CHUNK : 0,
      .encodes_rows = plan->rows.layout != LAYOUT_LINE,
      .small_input = small_input,
      .temp = &spec->temp};
  const size_t memory = size_max(request.memory, BUDGET_FLOOR);
  const bool counts_descriptors = !small_input || plan->merges || spec->temp.program;
  const bool has_spare_descriptors = counts_descriptors && fit_descriptors(plan, inputs, &request);

  struct memory_plan division = {
      .memory = memory,
      .lends_inputs = plan->merges && has_spare_descriptors && !small_input && !job_spec_check(spec),
      .tuning.samples_ties = !small_input,
      .tuning.learns_weights =
          (ordering_collates(&plan->orderings[LEFT]) || ordering_collates(&plan->results.ordering)) &&
          (small_size >= TINY_INPUT || small_size == 0)};
  fit_long_records(plan, inputs, &request, &division);
  fit_packing(plan, &request, &division);
  fit_decompressors(plan, inputs, &request, &division);
  if (division.tuning.learns_weights) (void)set_aside(&request, size_min(LOCALE_MEMORY, memory / 8));
  if (division.tuning.learns_weights && ordering_has_collated_keys(&plan->orderings[LEFT]))
    division.tuning.rank_memory = set_aside(&request, choose_rank_memory(memory, request.input_size));
  if (job_spec_reorders(spec)) fit_second_stage(plan, &request, &division);
  if (plan->needs.rows.spools) division.group_memory = set_aside(&request, memory / 4) / 2 / request.threads;
  if (plan->merges) fit_merge(inputs, &request);
  fit_tables(plan, &request, &division);
  fit_word_rows(plan, inputs, &request, &division);
  division.budget = budget_make(&request);
  division.segment_batch_size =
      size_min(division.budget.memory / 8, division.budget.threads * SEGMENT_BATCH_PER_THREAD);
  return division;
}
