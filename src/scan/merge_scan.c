#include "scan/merge_scan.h"

#include "plan/order_match.h"
#include "scan/merge_rows.h"
#include "scan/merge_tail.h"

#include <stdlib.h>

/* Rows hold keys as well as records, so a frame is made of this much less text than its size; or less still, where they
 * prove to grow more, as in a locale. */
enum { ROW_GROWTH = 3, MOST_ROW_GROWTH = 24 };

/* A .ovc file's stored offsets spare about as much work as a second thread would take over, but need a single one. */
enum { LEAST_LOADERS_WITHOUT_OFFSETS = 3 };

struct loading_thread {
  struct merge_loader loader;
  struct chunk fresh;
  size_t text_size; /* read for a frame */
};

struct merge_scan {
  struct job *job;
  struct range_partition *part;
  struct loading_thread *threads;
  size_t thread_count;
  size_t frame_size;
  struct merge_tail tail;
  struct monitor monitor;
  size_t shared_chunks; /* of inputs with several loaders, that are being read or have not had their turn */
};

struct file_stream {
  struct run_stream stream; /* first, so that the two convert */
  struct merge_scan *scan;
  struct chunk_reader reader;
  struct merge_input input;
  struct chunk leftover;    /* records that were read, but found the frame full */
  atomic_size_t least_text; /* to read at a time */

  /* With several loaders: */
  struct ticket_lock turns;   /* by the chunks' numbers; guards `input` */
  atomic_size_t ends_reached; /* each takes a turn after the last chunk's */
  atomic_bool is_irregular;   /* the last chunk ended out of order or in the tail, so a draft would be in vain */
};

/* Adjusts how much text is read for a frame, so that its rows just fit. Records that are left over take memory, and
 * make a frame that is mostly empty. */
static void fit_text_size(struct loading_thread *thread, size_t frame_size, size_t taken) {
  const size_t fitting = (frame_size - frame_size / 4) * taken / thread->loader.frame->size;
  thread->text_size = size_clamp(size_min(fitting, thread->text_size + thread->text_size / 8),
                                 frame_size / MOST_ROW_GROWTH, frame_size / ROW_GROWTH);
}

static bool find_text(struct file_stream *stream, struct loading_thread *thread) {
  const bool has_leftover = stream->leftover.text.size > 0;
  thread->loader.chunk = has_leftover ? &stream->leftover : &thread->fresh;
  return has_leftover ||
         chunk_reader_next(&stream->reader, &thread->fresh, size_max(thread->text_size, stream->least_text));
}

/* The order of a .ovc file is checked to its end. */
static bool is_in_tail(const struct file_stream *stream) {
  return stream->input.ordinal > 0 && !stream->scan->job->inputs->files[stream->reader.setup.first_file].metadata &&
         merge_tail_has_begun(&stream->scan->tail, &stream->input.greatest);
}

static void load_text(struct file_stream *stream, struct loading_thread *thread) {
  struct merge_loader *const loader = &thread->loader;
  const size_t taken = merge_loader_load(loader, &stream->input, is_in_tail(stream));
  if (loader->frame->size > 0 && loader->chunk == &thread->fresh)
    fit_text_size(thread, stream->scan->frame_size, taken);
  if (loader->frame->size > 0) frame_link_blocks(loader->frame);
  if (stream->stream.loaders == 1) chunk_keep_rest(&stream->leftover, loader->chunk, taken);
  if (thread->fresh.charge.size > 0) chunk_release(&thread->fresh);
  stream->least_text = stream->input.last_tag == TAG_IN_ORDER ? 0 : merge_input_list_worth(&stream->input);
}

static void end_input(struct file_stream *stream) {
  merge_tail_end_input(&stream->scan->tail, stream->input.ordinal > 0 ? &stream->input.greatest : NULL);
}

/* A fault ends all reading. But a chunk that has been read may yet show an earlier one. */
static void fail_on_fault(struct merge_scan *scan) {
  if (!scan->job->fault.found) return;
  monitor_enter(&scan->monitor);
  while (scan->shared_chunks > 0) monitor_wait(&scan->monitor);
  finding_fail_if_found(&scan->job->fault);
}

static bool load_alone(struct run_stream *run_stream, struct frame *frame, size_t loader) {
  struct file_stream *const stream = (void *)run_stream;
  struct merge_scan *const scan = stream->scan;
  struct loading_thread *const thread = &scan->threads[loader];
  thread->loader.frame = frame;
  /* The rest of a frame is for a block's ends, and for a row that is longer than the last. */
  thread->loader.usable_size = scan->frame_size - scan->frame_size / 16;
  while (frame->size == 0 && !stream->input.has_ended && find_text(stream, thread)) load_text(stream, thread);
  fail_on_fault(scan);
  if (frame->size == 0) end_input(stream);
  return frame->size > 0;
}

static void count_shared_chunk(struct merge_scan *scan, bool begins) {
  monitor_enter(&scan->monitor);
  scan->shared_chunks = begins ? scan->shared_chunks + 1 : scan->shared_chunks - 1;
  if (scan->shared_chunks == 0) monitor_notify(&scan->monitor);
  monitor_leave(&scan->monitor);
}

/* Returns in the turn of the next chunk, once that is loaded; or returns false, in a turn after the last. */
static bool take_turn(struct file_stream *stream, struct loading_thread *thread) {
  if (!find_text(stream, thread)) {
    const size_t earlier_ends = stream->ends_reached++;
    ticket_lock_enter(&stream->turns, stream->reader.chunks + earlier_ends);
    if (earlier_ends == 0) end_input(stream);
    return false;
  }
  if (!stream->is_irregular) merge_loader_draft(&thread->loader);
  ticket_lock_enter(&stream->turns, thread->fresh.number);
  load_text(stream, thread);
  stream->is_irregular = stream->input.last_tag != TAG_IN_ORDER || is_in_tail(stream);
  return true;
}

static void end_turn(struct run_stream *stream) { ticket_lock_leave(&((struct file_stream *)(void *)stream)->turns); }

/* Other threads have read on by the time that a frame is full, so it takes its whole chunk, and grows if need be. */
static bool load_with_others(struct run_stream *run_stream, struct frame *frame, size_t loader) {
  struct file_stream *const stream = (void *)run_stream;
  struct merge_scan *const scan = stream->scan;
  struct loading_thread *const thread = &scan->threads[loader];
  thread->loader.frame = frame;
  thread->loader.usable_size = SIZE_MAX;
  for (;;) {
    count_shared_chunk(scan, true);
    const bool has_text = take_turn(stream, thread);
    count_shared_chunk(scan, false);
    if (!scan->job->fault.found && (frame->size > 0 || !has_text)) return has_text;
    end_turn(run_stream);
    fail_on_fault(scan);
  }
}

static struct record_source open_file(void *context, size_t number) {
  struct file_stream *const stream = context;
  struct job *const job = stream->scan->job;
  struct range_partition *const part = stream->scan->part;
  const struct input_file *const file = inputs_look(job->inputs, number);
  const size_t keys = job->plan->orderings[LEFT].key_count;
  const bool has_offsets = file->reader && order_match_require(job->plan, job->inputs, number) && !job->screen;
  if (has_offsets && keys > 0 && stream->stream.loaders == 1) {
    stream->input.key_ends = memory_allocate_zeroed(keys, sizeof *stream->input.key_ends);
    ovcfile_reader_keep_offsets(file->reader, &stream->input.offsets);
  }
  const struct record_source source = part ? range_partition_open(part, number) : inputs_open(job->inputs, number);
  if (job->strategy->lends_inputs && source.bytes)
    lent_file_open(&job->long_store.tails.lent_files[number], source.bytes);
  return source;
}

static void close_stream(struct run_stream *run_stream) {
  struct file_stream *const stream = (void *)run_stream;
  chunk_reader_release(&stream->reader);
  chunk_release(&stream->leftover);
  merge_input_release(&stream->input);
  free(stream);
}

/* A file gets its share of the threads, by its size. A pipe gets one, since a thread that waits for it would keep a
 * fault from being reported. */
static size_t count_loaders(const struct merge_scan *scan, const struct input_file *file) {
  if (file->size == 0 || !file->is_regular || scan->part) return 1;
  const double share = (double)file->size / (double)scan->job->inputs->total_size;
  const size_t loaders = (size_t)(share * (double)scan->job->strategy->budget.threads + 0.5);
  return file->metadata && loaders < LEAST_LOADERS_WITHOUT_OFFSETS ? 1 : size_max(loaders, 1);
}

static struct run make_run(struct merge_scan *scan, size_t number) {
  const struct input_file *const file = &scan->job->inputs->files[number];
  const size_t loaders = count_loaders(scan, file);
  struct file_stream *const stream = memory_allocate_private(sizeof *stream);
  *stream =
      (struct file_stream){.stream = {loaders > 1 ? load_with_others : load_alone, close_stream, loaders, end_turn},
                           .scan = scan,
                           .turns = TICKET_LOCK_INITIALIZER};
  struct chunk_reader_setup setup = job_reader_setup(scan->job, number, 1);
  setup.open = open_file;
  setup.context = stream;
  chunk_reader_init(&stream->reader, &setup);
  /* One that has been looked into is opened afresh: it then holds no descriptor, and yields all its offsets. */
  inputs_put_down(scan->job->inputs, number);
  /* What comes through a pipe, or compressed, may be of any size. */
  const uint64_t size = file->is_regular ? file->size * (file->metadata ? 8 : 1) : GIB;
  return (struct run){.stream = &stream->stream, .size = size, .weight = ROW_GROWTH * size};
}

struct merge_scan *merge_scan_create(struct job *job, struct range_partition *part, struct run_list *runs) {
  const struct budget *const budget = &job->strategy->budget;
  struct merge_scan *const scan = memory_allocate(sizeof *scan);
  *scan = (struct merge_scan){.job = job,
                              .part = part,
                              .threads = memory_allocate_private((budget->threads + 1) * sizeof *scan->threads),
                              .thread_count = budget->threads + 1,
                              .frame_size = budget->spill.frame_size,
                              .monitor = MONITOR_INITIALIZER};
  merge_tail_init(&scan->tail, job);
  for (struct loading_thread *thread = scan->threads; thread < scan->threads + scan->thread_count; thread++) {
    merge_loader_init(&thread->loader, job, part);
    thread->text_size = scan->frame_size / ROW_GROWTH;
  }
  for (size_t file = 0; file < job->inputs->count; file++) run_list_add(runs, make_run(scan, file));
  return scan;
}

void merge_scan_destroy(struct merge_scan *scan) {
  for (struct loading_thread *thread = scan->threads; thread < scan->threads + scan->thread_count; thread++) {
    merge_loader_release(&thread->loader);
    chunk_release(&thread->fresh);
  }
  merge_tail_release(&scan->tail);
  free(scan->threads);
  free(scan);
}
