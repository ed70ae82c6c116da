#include "sort/budget.h"

#include "sort/batch_sort.h"

/* A thread needs at least LEAST_SHARE. The process may exceed -S by a few megabytes, which lets THREADS_ALWAYS_ALLOWED
 * threads run under any budget. Each further thread needs MEMORY_PER_EXTRA_THREAD, and is charged THREAD_OVERHEAD for
 * its stacks and tables. */
#define LEAST_SHARE BUDGET_FLOOR
#define MEMORY_PER_EXTRA_THREAD (2 * MIB)
#define THREAD_OVERHEAD (256 * KIB)
enum { THREADS_ALWAYS_ALLOWED = 6 };

/* With T threads there are T times as many mini-runs, and key ranges a T-th the size. So a sort needs this much memory
 * times T squared. A checked build is content with far less, so that small tests have many threads. */
#define MEMORY_PER_THREAD_SQUARED (OVCSORT_CHECKED ? 8 * KIB : 640 * KIB)

/* What the sweep's ranges are merging is neither free nor of use to the run, so they take only this part of a share. */
enum { SWEEP_RANGES_PER_SHARE = 8 };

/* How much of those few megabytes is added to the budget, since more memory makes runs longer. */
#define ALLOWANCE_USED (2560 * KIB)

/* One more thread is used for each this much input. */
#define INPUT_PER_THREAD (256 * KIB)

/* With more batches, threads reuse their buffers and end together. But each adds to the planning of the merge, which
 * is serial. */
enum { LEAST_BATCHES = 48, BATCHES_PER_THREAD = 2 };

/* Pages in a batch. Half a page of each mini-run is wasted, which shortens the runs where memory is short; but every
 * page is a step in planning the merge. */
enum { PAGES_PER_BATCH = 64, PAGES_PER_BATCH_IF_AMPLE = 32 };
#define AMPLE_SHARE (64 * MIB)

/* Bytes of input for one batch. A batch sorts fastest if it fits the level 2 cache. But each batch is a leaf of the
 * final tree, which misses the cache itself once it has some hundreds of leaves; so a large input gets larger batches
 * if memory is ample. Past LARGE_INPUT a batch no longer fits the TLB, which costs more than twice the leaves would. */
#define USUAL_INPUT MIB
#define LARGE_INPUT (4 * MIB)
#define LARGEST_INPUT (8 * MIB)
enum { USUAL_BATCHES = 512, MOST_BATCHES = 1024, LARGE_BATCHES_PER_SHARE = 128 };

/* The part of a share that one batch may be. Whatever batches and buffers take shortens the runs. */
enum { BATCHES_PER_SHARE = 32 };

/* A batch is cut in two mini-runs, which last for a run. Those of all threads are leaves in each thread's tree. */
enum { MINI_RUNS_PER_BATCH_HELD = 4 };

/* Frames in the whole budget. More allow a wider merge; fewer make each read larger. Where the inputs are the runs,
 * the width is known. */
enum { FRAMES_PER_BUDGET = 512, LEAST_FRAMES_FOR_INPUTS = 128, FRAMES_PER_INPUT = 4 };

/* A frame is sized for this many rows of an input, since a row that overflows it takes memory twice. Besides its
 * frames, an input holds two rows' worth: a key and an unfinished record. */
enum { INPUT_ROWS_PER_FRAME = 4, ROWS_HELD_BY_INPUT = 2 };

/* Up to this many times the usual size, all frames of a merge get room for the largest. Beyond, that is a rare one, and
 * goes to the heap. */
enum { MOST_FRAME_EXCESS = 16 };

/* Leaves that the final tree can have before cache misses cost more than merging some of them early. */
enum { MOST_MINI_RUNS = 1536 };

/* Larger writes cost fewer calls and wake-ups; smaller ones are still in cache when they are copied. */
#define LARGEST_WRITE (512 * KIB)

/* The write size when threads take turns to write. A buffer that waits has left the cache anyway, and the kernel
 * handles larger writes with larger pages. Twice this size would compete for huge pages. */
#define LARGEST_WRITE_IN_TURNS MIB

/* Below this a buffer is written sooner than a thread could be woken for it. */
#define LEAST_ASYNCHRONOUS_WRITE (16 * KIB)

/* A key range costs a seek in every run, so it should take a few blocks from each, and never be tiny. */
#define LEAST_RANGE (6 * MIB)
enum { BLOCKS_PER_RUN_AND_RANGE = 3 };

/* More ranges keep the threads evenly busy. Where seeks would outweigh the merging, they get fewer. */
enum { USUAL_RANGES_PER_THREAD = 8, LEAST_RANGES_PER_THREAD = 2 };

/* One more merging thread is used for each this much output. */
#define WEIGHT_PER_THREAD (128 * KIB)

/* What a merging thread keeps for each run: its leaf, its nodes and its part of the range. */
enum { LEAF_BYTES = 160 };

static size_t power_of_two_at_most(size_t size) { return (size_t)1 << (63 - __builtin_clzll(size | 1)); }

size_t budget_most_threads(size_t memory) {
  size_t threads = 2;
  while ((threads + 1) * (threads + 1) <= memory / MEMORY_PER_THREAD_SQUARED) threads++;
  return threads;
}

static size_t choose_threads(const struct budget_request *request, size_t memory) {
  const uint64_t useful = request->input_size ? request->input_size / INPUT_PER_THREAD + 1 : SIZE_MAX;
  const size_t threads = size_min(request->threads, THREADS_ALWAYS_ALLOWED + memory / MEMORY_PER_EXTRA_THREAD);
  return request->small_input ? 1 : useful < threads ? (size_t)useful : threads;
}

static size_t input_bytes_for_tree(uint64_t size) {
  return size_max(size_min((size_t)(size / USUAL_BATCHES), LARGE_INPUT), (size_t)(size / MOST_BATCHES));
}

/* Touching a buffer for the first time costs more than filling it, so a small input gets buffers that it reuses. */
static size_t choose_input_bytes(const struct budget_request *request, size_t share, size_t threads) {
  const size_t usual = size_clamp(share / BATCHES_PER_SHARE, 8 * KIB, USUAL_INPUT);
  const size_t largest = size_clamp(share / LARGE_BATCHES_PER_SHARE, usual, LARGEST_INPUT);
  const uint64_t size = request->input_size;
  if (size == 0) return largest;
  const size_t batches = LEAST_BATCHES + BATCHES_PER_THREAD * threads;
  if (size / batches >= usual) return size_clamp(input_bytes_for_tree(size), usual, largest);
  return size_max((size_t)(size / batches), size_clamp((size_t)size + 1, KIB, 8 * KIB));
}

size_t budget_input_bytes_after(const struct budget *budget, uint64_t bytes_read) {
  if (budget->knows_input_size) return budget->input_bytes;
  const uint64_t likely_size = 4 * bytes_read;
  return size_min(size_max(input_bytes_for_tree(likely_size), USUAL_INPUT), budget->input_bytes);
}

size_t budget_sweep_range(const struct budget *budget, size_t mini_runs) {
  const size_t ideal = size_max(LEAST_RANGE / 4, BLOCKS_PER_RUN_AND_RANGE * mini_runs * budget->page_size);
  return size_min(ideal, budget->pool_bytes / SWEEP_RANGES_PER_SHARE);
}

static struct run_writer_layout lay_out_spills(const struct budget *budget, size_t input_runs) {
  const size_t frames =
      input_runs ? size_max(LEAST_FRAMES_FOR_INPUTS, FRAMES_PER_INPUT * input_runs) : FRAMES_PER_BUDGET;
  const size_t wanted = size_max(budget->memory / frames, INPUT_ROWS_PER_FRAME * budget->input_row_size);
  const size_t frame_size =
      size_clamp(power_of_two_at_most(size_min(wanted, budget->memory / budget->threads / 64)), 4 * KIB, LARGEST_WRITE);
  const size_t write_size = size_clamp(power_of_two_at_most(budget->input_bytes / 2), frame_size, LARGEST_WRITE);
  /* Several threads overlap each other's writes. Waking an I/O thread for a small one would then be work in vain. */
  const bool is_asynchronous = write_size >= (budget->threads > 2 ? LARGEST_WRITE : LEAST_ASYNCHRONOUS_WRITE);
  return (struct run_writer_layout){.buffers = {.lanes = 1,
                                                .buffers_per_lane = is_asynchronous ? 2 : 1,
                                                .buffer_size = is_asynchronous ? write_size : 2 * write_size,
                                                .asynchronous = is_asynchronous},
                                    .frame_size = frame_size,
                                    .block_size = size_clamp(frame_size / 16, 2 * KIB, 16 * KIB)};
}

struct budget budget_make(const struct budget_request *request) {
  struct budget budget = {.memory = size_max(request->memory, BUDGET_FLOOR),
                          .fan_in_limit = request->fan_in_limit,
                          .input_row_size = request->input_row_size,
                          .small_input = request->small_input,
                          .knows_input_size = request->input_size > 0};
  budget.threads = choose_threads(request, budget.memory);
  budget.memory += size_min(budget.memory / 8, size_excess(ALLOWANCE_USED, (budget.threads - 1) * THREAD_OVERHEAD));
  budget.memory -= size_excess(budget.threads, THREADS_ALWAYS_ALLOWED) * THREAD_OVERHEAD;
  budget.memory = size_max(budget.memory, budget.threads * LEAST_SHARE);
  const size_t share = budget.memory / budget.threads;

  budget.input_bytes = choose_input_bytes(request, share, budget.threads);
  if (request->most_input_bytes) budget.input_bytes = size_min(budget.input_bytes, request->most_input_bytes);
  budget.row_bytes = request->encodes_rows ? 2 * budget.input_bytes : 0;
  budget.batch_rows = size_max(budget.input_bytes / (share >= AMPLE_SHARE ? 8 : 16), request->rows_per_record);
  const size_t pages = share >= AMPLE_SHARE ? PAGES_PER_BATCH_IF_AMPLE : PAGES_PER_BATCH;
  budget.page_size = size_clamp(power_of_two_at_most(budget.input_bytes / pages), KIB, 8 * KIB);
  budget.mini_run_limit = size_max(MOST_MINI_RUNS / budget.threads, 32);
  budget.spill = lay_out_spills(&budget, request->input_runs);
  if (request->temp->compression != COMPRESS_NONE)
    budget.codec_bytes = codec_memory(budget.spill.frame_size, request->temp->level);

  const size_t workspace = budget.input_bytes + budget.row_bytes + batch_sorter_memory_size(budget.batch_rows) +
                           ordered_writer_memory_size(&budget.spill.buffers) + budget.codec_bytes +
                           (budget.threads - 1) * MINI_RUNS_PER_BATCH_HELD * BATCHES_PER_SHARE * LEAF_BYTES;
  /* The final merge reuses the workspace. Where memory is large it gets a sixteenth of the share, which is more. */
  budget.pool_bytes = size_max(size_excess(share, size_max(workspace, share / 16)), share / 4);
  return budget;
}

/* What the threads need at least, besides input frames: two buffers to write, a range's frames, and a codec. */
static size_t least_thread_memory(const struct budget *budget, size_t frame_size) {
  return ordered_writer_memory_size(&budget->spill.buffers) + 6 * frame_size + budget->codec_bytes;
}

/* A run needs a second frame whenever its next block is not in the same one as its current block. The rest of the
 * time that frame floats, and is filled ahead for whichever run will need one first. */
static size_t memory_per_stream(const struct budget *budget, size_t frame_size) {
  return 2 * frame_size + ROWS_HELD_BY_INPUT * budget->input_row_size + budget->threads * LEAF_BYTES;
}

size_t budget_least_fan_in(const struct budget *budget, size_t frame_size) {
  enum { ENOUGH = 6 }; /* Two at a time would take two and a half times the passes. */
  return size_clamp(ALLOWANCE_USED / memory_per_stream(budget, frame_size), 2, size_min(ENOUGH, budget->fan_in_limit));
}

size_t budget_fan_in(const struct budget *budget, size_t memory, size_t frame_size) {
  const size_t for_threads = size_min(budget->threads * least_thread_memory(budget, frame_size), budget->memory / 2);
  return size_min(size_excess(memory, for_threads) / memory_per_stream(budget, frame_size), budget->fan_in_limit);
}

/* `room` is the most that memory allows, and `seek_weight` that of one block from each run. */
static size_t choose_range(const struct merge_size *size, size_t threads, size_t room, size_t seek_weight) {
  const size_t ideal = size_max(LEAST_RANGE, BLOCKS_PER_RUN_AND_RANGE * seek_weight);
  const size_t even = (size_t)(size->weight / (USUAL_RANGES_PER_THREAD * threads));
  const size_t worthwhile = size_min(2 * seek_weight, (size_t)(size->weight / (LEAST_RANGES_PER_THREAD * threads)));
  return size_min(size_min(ideal, room), size_max(even, worthwhile));
}

static struct ordered_writer_layout lay_out_output(const struct budget *budget, const struct merge_size *size,
                                                   size_t threads, size_t range) {
  /* With nothing to read, one thread's write overlaps the others' merging, and an I/O thread would only take a core
   * from them in the middle of a range. But long items are made only in their turn, so nothing else would overlap their
   * write. */
  const bool take_turns = threads > 1 && size->streams == 0 && !size->has_long_results;
  const size_t largest = take_turns && range >= 2 * LARGEST_WRITE_IN_TURNS ? LARGEST_WRITE_IN_TURNS : LARGEST_WRITE;
  const size_t write_size =
      size_clamp(power_of_two_at_most(range), size->streams ? budget->spill.frame_size : KIB, largest);
  const size_t buffers = budget->small_input ? 1 : threads == 1 ? 2 : size_max(2, 2 * range / write_size);
  return (struct ordered_writer_layout){.lanes = threads,
                                        .buffers_per_lane = buffers,
                                        .buffer_size = write_size,
                                        .asynchronous = !take_turns && !budget->small_input &&
                                                        write_size >= LEAST_ASYNCHRONOUS_WRITE};
}

struct merge_layout budget_merge(const struct budget *budget, const struct merge_size *size) {
  const size_t in_memory = size->runs - size->streams;
  const size_t spare = size_excess(size->memory, size->streams * memory_per_stream(budget, size->frame_size) +
                                                     in_memory * budget->threads * LEAF_BYTES);
  const size_t seek_weight = size->streams * budget->spill.block_size + in_memory * budget->page_size;
  size_t threads = size_min(budget->threads, (size_t)(size->weight / WEIGHT_PER_THREAD) + 1);
  if (size->frame_size > budget->spill.frame_size) /* Long rows: fewer threads, rather than more memory. */
    threads = size_clamp(spare / least_thread_memory(budget, size->frame_size), 1, threads);

  /* A thread holds the output of two ranges, since the one before may not be written yet, and the frames of two. */
  const size_t share = size_excess(spare / threads, size->streams ? budget->codec_bytes + size->frame_size : 0);
  const size_t range = size_max(choose_range(size, threads, share / (size->streams ? 4 : 2), seek_weight),
                                2 * (size->streams ? budget->spill.block_size : budget->page_size));
  return (struct merge_layout){
      .output = lay_out_output(budget, size, threads, range),
      .frame_limit = 2 * size->streams + threads * size_max(2, 2 * range / size_max(size->frame_size, 1)),
      .frame_size = size->frame_size <= MOST_FRAME_EXCESS * budget->spill.frame_size ? size->frame_size
                                                                                     : budget->spill.frame_size,
      .frame_allowance = size->frame_size,
      .range_weight = range,
      .last_range_weight = size_clamp(seek_weight / 2, range / 6, range),
      .known_weight = size->streams ? 0 : size->weight};
}
