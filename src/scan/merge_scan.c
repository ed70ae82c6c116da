#include "scan/merge_scan.h"

#include "agg/aggregate.h"
#include "format/scanner.h"
#include "plan/order_match.h"
#include "plan/row_layout.h"
#include "scan/merge_tail.h"
#include "scan/parse_errors.h"

#include <stdlib.h>

/* Rows hold keys as well as records, so a frame is made of this much less text than its size; or less still, where they
 * prove to grow more, as in a locale. */
enum { ROW_GROWTH = 3, MOST_ROW_GROWTH = 24 };

/* Far below the limit on a row's size. */
#define LONGEST_LATE_LIST (64 * MIB)

/* The working memory of one loading thread. */
struct loader {
  _Alignas(2 * CACHE_LINE) struct block_supplier supplier; /* first, so that the two convert */
  struct frame *frame;
  size_t block_size;
  size_t text_size; /* read for a frame */
  bool is_full;     /* the frame has no room for another row like its last */
  struct block_writer blocks;
  struct chunk fresh;
  const struct chunk *chunk; /* being loaded: `fresh`, or a stream's leftover */
  struct encoder encoders[SIDES];
  struct sort_key key;
  struct buffer state;     /* of an aggregation */
  struct buffer late_list; /* records that have yet to be put in a row */
};

struct merge_scan {
  struct task *task;
  struct range_partition *part;
  struct loader *loaders;
  size_t loader_count;
  size_t frame_size;
  size_t usable_size;    /* the rest of a frame is for a block's ends, and for a row that is longer than the last */
  unsigned ordinal_bits; /* a sequence number is the file's number, and the record's among those with its key */
  struct merge_tail tail;
};

struct file_stream {
  struct run_stream stream; /* first, so that the two convert */
  struct merge_scan *inputs;
  size_t file;
  struct chunk_reader input;
  struct chunk leftover; /* records that were read, but found the frame full */
  struct offset_queue offsets;
  bool is_stored;
  bool has_started; /* its rows have reached the part */
  bool has_ended;
  struct sort_key greatest; /* of its records so far */
  struct sort_key late;     /* of the record before, if that was late */
  size_t *key_ends;         /* in `greatest`; NULL unless the file's stored offsets hold */
  size_t complete_keys;     /* those of them that left no ties */
  enum row_tag last_tag;
  bool last_was_odd; /* the record before had a cell that is counted for a warning */
  uint64_t ordinal;
};

static struct block *open_block(struct block_supplier *supplier, size_t needed) {
  struct loader *const loader = (void *)supplier;
  const size_t usual = block_size_for(needed, loader->block_size, 8 * loader->block_size);
  const size_t left = (loader->frame->capacity - loader->frame->size) / sizeof(uint64_t) * sizeof(uint64_t);
  const size_t size = left >= needed ? size_min(usual, left) : usual;
  struct block *const block = (void *)frame_reserve(loader->frame, size);
  *block = (struct block){.size = (uint32_t)size};
  return block;
}

static void close_block(struct block_supplier *supplier, struct block *block) {
  ((struct loader *)(void *)supplier)->frame->size += block->size;
}

static void add_row(struct file_stream *stream, struct loader *loader, struct span body, enum row_tag tag,
                    size_t shared, uint64_t copies) {
  const struct merge_scan *const inputs = stream->inputs;
  const struct task *const task = inputs->task;
  if (UNLIKELY((stream->ordinal + 1) >> inputs->ordinal_bits))
    report_failure("'%s' has too many records with equal keys for a merge of this many files (merge fewer at a time)",
                   loader->chunk->name);
  const struct span key = buffer_span(&stream->greatest.bytes);
  const struct span ties = {stream->greatest.ties.bytes,
                            task->layout == LAYOUT_COMPARED ? stream->greatest.ties.size + 1 : 0};
  const size_t key_end = size_round_up(key.size, OVC_CHUNK);
  const size_t size = key_end + ROW_SEQUENCE_SIZE + ties.size + 1 + body.size;
  row_require_size(size, loader->chunk);
  size_t offset = size_min(shared, key_end) / OVC_CHUNK;
  uint8_t *at = block_writer_add(
      &loader->blocks, (struct row){.copies = copies, .size = (uint32_t)size, .key_end = (uint32_t)key_end}, &offset);
  const struct span rest = span_after(key, size_min(offset * OVC_CHUNK, key.size));
  bytes_copy(at, rest.bytes, rest.size);
  size_t stored = rest.size;
  at = row_pad_key(at + stored, &stored, (uint64_t)stream->file << inputs->ordinal_bits | stream->ordinal);
  if (ties.size > 0) bytes_copy(at, ties.bytes, ties.size);
  at[ties.size] = inputs_side(&task->inputs, stream->file) == RIGHT ? TAG_RIGHT : (uint8_t)tag;
  bytes_copy(at + ties.size + 1, body.bytes, body.size);
  loader->is_full = (size_t)(loader->blocks.at - loader->frame->bytes) + size > inputs->usable_size;
}

static void flush_late_records(struct file_stream *stream, struct loader *loader) {
  if (LIKELY(loader->late_list.size == 0)) return;
  add_row(stream, loader, buffer_span(&loader->late_list), TAG_LATE, SIZE_MAX, 1);
  loader->late_list.size = 0;
}

/* How much of late records is worth another copy of their key. */
static size_t late_worth(const struct file_stream *stream) {
  return size_min(stream->greatest.bytes.size + stream->greatest.ties.size, LONGEST_LATE_LIST);
}

static void add_late_record(struct file_stream *stream, struct loader *loader, struct span body) {
  late_list_append(&loader->late_list, stream->last_tag, body);
  if (loader->late_list.size >= size_max(late_worth(stream), loader->block_size / 4))
    flush_late_records(stream, loader);
}

/* A sorted file says how many keys a record has in common with the one before. Those are not encoded or compared
 * again. Returns how many bytes of the key are thus known to be shared. */
static size_t encode_by_offset(struct file_stream *stream, struct encoder *encoder, struct span record,
                               struct sort_key *key) {
  const struct ordering *const ordering = encoder->ordering;
  const struct record_offset offset = offset_queue_take(&stream->offsets);
  const size_t kept = size_min(offset.keys, stream->complete_keys);
  key->bytes.size = key->ties.size = 0;
  if (kept > 0)
    buffer_append_quickly(&key->bytes, span_first(buffer_span(&stream->greatest.bytes), stream->key_ends[kept - 1]));
  const size_t known = key->bytes.size;
  if (kept < ordering->key_count) encoder_split(encoder, record);
  stream->complete_keys = kept;
  for (size_t i = kept; i < ordering->key_count; i++) {
    encoder_add_key(encoder, i, sort_key_output(key));
    stream->key_ends[i] = key->bytes.size;
    stream->complete_keys += key->ties.size == 0;
  }
  if (ordering->compares_lines) encoder_add_line(encoder, record, sort_key_output(key));
  sort_key_finish(key);
  return ordering->key_count == 0 && !encoder->collator.collation ? offset.bytes : known;
}

static enum row_tag take_late_record(struct file_stream *stream, struct loader *loader, struct span record) {
  struct task *const task = stream->inputs->task;
  if (stream->is_stored || task->operation == OPERATION_JOIN) {
    finding_offer(&task->fault, loader->chunk, record.bytes, "'%s' is out of order%s (sort anew, without -m)",
                  report_excerpt(record).text,
                  stream->is_stored ? " here: the file was sorted under another collation, or with other blanks"
                                    : ", and a join with -m needs sorted inputs");
    finding_fail_if_found(&task->fault);
  }
  const bool preagg = stream->last_tag != TAG_IN_ORDER && sort_key_compare(&loader->key, &stream->late) == 0;
  sort_key_swap(&loader->key, &stream->late);
  return preagg ? TAG_LATE_AGAIN : TAG_LATE;
}

/* Makes stream->greatest the row's key. Returns how many of its bytes it shares with the one before, or SIZE_MAX if
 * those are all. */
static size_t take_key(struct file_stream *stream, struct loader *loader, struct encoder *encoder, struct span record) {
  size_t shared = 0;
  if (stream->key_ends)
    shared = encode_by_offset(stream, encoder, record, &loader->key);
  else
    sort_key_encode(&loader->key, encoder, record, WHOLE_ORDER);
  stream->last_was_odd = encoder->trouble != CELL_VALUE;
  if (UNLIKELY(stream->last_was_odd)) {
    cell_trouble_note(stream->inputs->task, encoder, loader->chunk, record);
    finding_fail_if_found(&stream->inputs->task->fault);
  }
  int order = 1;
  if (stream->ordinal > 0) {
    shared = sort_key_shared(&loader->key, &stream->greatest, shared);
    order = sort_key_order_at(&loader->key, &stream->greatest, shared);
  }
  stream->last_tag = UNLIKELY(order < 0) ? take_late_record(stream, loader, record) : TAG_IN_ORDER;
  if (order >= 0) {
    flush_late_records(stream, loader);
    sort_key_swap(&loader->key, &stream->greatest);
  }
  stream->ordinal = order > 0 ? 1 : stream->ordinal + 1;
  return order > 0 && shared < stream->greatest.bytes.size ? shared : SIZE_MAX;
}

static struct span make_state(struct task *task, struct loader *loader, struct encoder *encoder, struct span record) {
  loader->state.size = 0;
  encoder_split(encoder, record);
  aggregate_append_state(task, encoder, loader->chunk, record, 0, &loader->state);
  return buffer_span(&loader->state);
}

/* Whether the copies that follow the record just taken can go into its row, with nothing more to note about them. */
static bool may_combine(const struct file_stream *stream) {
  return stream->last_tag == TAG_IN_ORDER && !stream->last_was_odd && !stream->key_ends &&
         stream->inputs->task->aggregate_count == 0;
}

/* Returns how many bytes of the chunk it took. */
static size_t load_chunk(struct file_stream *stream, struct loader *loader) {
  struct task *const task = stream->inputs->task;
  const struct range_partition *const part = stream->inputs->part;
  struct encoder *const encoder = &loader->encoders[inputs_side(&task->inputs, stream->file)];
  struct scanner scanner;
  scanner_start(&scanner, &loader->chunk->dialect, loader->chunk->text);
  size_t count = 0;
  for (struct span record; !loader->is_full && scanner_next(&scanner, &record);) {
    const size_t shared = take_key(stream, loader, encoder, record);
    if (part) {
      stream->has_started = stream->has_started || range_partition_has_started(part, &stream->greatest);
      stream->has_ended = stream->has_started && range_partition_has_ended(part, &stream->greatest);
      if (stream->has_ended) break;
      if (!stream->has_started) continue;
    }
    const size_t copies = 1 + (may_combine(stream) ? scanner_skip_copies(&scanner, record) : 0);
    const struct span body = task->aggregate_count > 0 ? make_state(task, loader, encoder, record) : record;
    if (LIKELY(stream->last_tag == TAG_IN_ORDER))
      add_row(stream, loader, body, TAG_IN_ORDER, shared, copies);
    else
      add_late_record(stream, loader, body);
    count += copies;
  }
  task->stats->records_in += count;
  return scanner.start;
}

/* Whatever their keys, the records go out as they come, and so they are added as late ones. */
static size_t load_tail(struct file_stream *stream, struct loader *loader) {
  struct scanner scanner;
  scanner_start(&scanner, &loader->chunk->dialect, loader->chunk->text);
  const uint64_t first = stream->ordinal;
  stream->last_tag = TAG_LATE;
  for (struct span record; !loader->is_full && scanner_next(&scanner, &record);) {
    stream->ordinal++;
    add_late_record(stream, loader, record);
  }
  stream->inputs->task->stats->records_in += stream->ordinal - first;
  return scanner.start;
}

/* A leftover takes memory, and makes a frame that is mostly empty. */
static void fit_text_size(struct loader *loader, size_t frame_size, size_t taken) {
  const size_t fitting = (frame_size - frame_size / 4) * taken / loader->frame->size;
  loader->text_size = size_clamp(size_min(fitting, loader->text_size + loader->text_size / 8),
                                 frame_size / MOST_ROW_GROWTH, frame_size / ROW_GROWTH);
}

static bool find_text(struct file_stream *stream, struct loader *loader) {
  loader->chunk = stream->leftover.text.size > 0 ? &stream->leftover : &loader->fresh;
  const size_t size = size_max(loader->text_size, stream->last_tag == TAG_IN_ORDER ? 0 : late_worth(stream));
  return loader->chunk != &loader->fresh || chunk_reader_next(&stream->input, &loader->fresh, size);
}

static bool load_frame(struct run_stream *run_stream, struct frame *frame, size_t loader_number) {
  struct file_stream *const stream = (void *)run_stream;
  struct merge_scan *const inputs = stream->inputs;
  struct loader *const loader = &inputs->loaders[loader_number];
  loader->frame = frame;
  loader->is_full = false;
  while (frame->size == 0 && !stream->has_ended && find_text(stream, loader)) {
    const bool is_tail =
        stream->ordinal > 0 && !stream->is_stored && merge_tail_has_begun(&inputs->tail, &stream->greatest);
    const size_t taken = is_tail ? load_tail(stream, loader) : load_chunk(stream, loader);
    flush_late_records(stream, loader);
    block_writer_flush(&loader->blocks);
    if (frame->size > 0 && loader->chunk == &loader->fresh) fit_text_size(loader, inputs->frame_size, taken);
    chunk_keep_rest(&stream->leftover, loader->chunk, taken);
  }
  finding_fail_if_found(&inputs->task->fault);
  if (frame->size == 0) {
    merge_tail_end_input(&inputs->tail, stream->ordinal > 0 ? &stream->greatest : NULL);
    return false;
  }
  frame_link_blocks(frame);
  return true;
}

static struct source *open_file(void *context, size_t number) {
  struct file_stream *const stream = context;
  struct task *const task = stream->inputs->task;
  struct range_partition *const part = stream->inputs->part;
  const struct input_file *const file = inputs_look(&task->inputs, number);
  stream->is_stored = file->reader != NULL;
  if (stream->is_stored && order_match_require(task, number)) {
    stream->key_ends = memory_allocate_zeroed(task->orderings[LEFT].key_count, sizeof *stream->key_ends);
    ovcfile_reader_keep_offsets(file->reader, &stream->offsets);
  }
  return part ? range_partition_open(part, number) : inputs_open(&task->inputs, number);
}

static void close_stream(struct run_stream *run_stream) {
  struct file_stream *const stream = (void *)run_stream;
  chunk_reader_release(&stream->input);
  buffer_release(&stream->leftover.storage);
  sort_key_release(&stream->greatest);
  sort_key_release(&stream->late);
  buffer_release(&stream->offsets.offsets);
  free(stream->key_ends);
  free(stream);
}

static struct run make_run(struct merge_scan *inputs, size_t number) {
  struct file_stream *const stream = memory_allocate_private(sizeof *stream);
  *stream = (struct file_stream){.stream = {load_frame, close_stream}, .inputs = inputs, .file = number};
  struct chunk_reader_setup plan = task_input_plan(inputs->task, number, 1);
  plan.open = open_file;
  plan.context = stream;
  chunk_reader_init(&stream->input, &plan);
  /* One that has been looked into is opened afresh: it then holds no descriptor, and yields all its offsets. */
  inputs_put_down(&inputs->task->inputs, number);
  const struct input_file *const file = &inputs->task->inputs.files[number];
  /* What comes through a pipe, or compressed, may be of any size. */
  const uint64_t size = file->is_regular ? file->size * (file->metadata ? 8 : 1) : GIB;
  return (struct run){.stream = &stream->stream, .size = size, .weight = ROW_GROWTH * size};
}

struct merge_scan *merge_scan_create(struct task *task, const struct budget *budget, struct range_partition *part,
                                         struct run_list *runs) {
  struct merge_scan *const inputs = memory_allocate(sizeof *inputs);
  *inputs = (struct merge_scan){.task = task,
                                  .part = part,
                                  .loader_count = budget->threads + 1,
                                  .frame_size = budget->spill.frame_size,
                                  .usable_size = budget->spill.frame_size - budget->spill.frame_size / 16,
                                  .ordinal_bits = 8 * ROW_SEQUENCE_SIZE};
  merge_tail_init(&inputs->tail, task);
  for (size_t files = task->inputs.count - 1; files > 0; files /= 2) inputs->ordinal_bits--;
  inputs->loaders = memory_allocate_private(inputs->loader_count * sizeof *inputs->loaders);
  for (struct loader *loader = inputs->loaders; loader < inputs->loaders + inputs->loader_count; loader++) {
    loader->supplier = (struct block_supplier){open_block, close_block};
    loader->block_size = budget->spill.block_size;
    loader->text_size = inputs->frame_size / ROW_GROWTH;
    loader->blocks = block_writer_make(&loader->supplier, &task->row_order);
    for (size_t side = 0; side < inputs_side_count(&task->inputs); side++)
      task_init_encoder(task, (enum side)side, &loader->encoders[side]);
  }
  for (size_t file = 0; file < task->inputs.count; file++) run_list_add(runs, make_run(inputs, file));
  return inputs;
}

void merge_scan_destroy(struct merge_scan *inputs) {
  for (struct loader *loader = inputs->loaders; loader < inputs->loaders + inputs->loader_count; loader++) {
    for (size_t side = 0; side < SIDES; side++) encoder_release(&loader->encoders[side]);
    buffer_release(&loader->fresh.storage);
    buffer_release(&loader->state);
    buffer_release(&loader->late_list);
    sort_key_release(&loader->key);
  }
  merge_tail_release(&inputs->tail);
  free(inputs->loaders);
  free(inputs);
}
