#include "scan/merge_scan.h"

#include "base/report.h"
#include "format/scanner.h"
#include "plan/order_match.h"
#include "plan/row_layout.h"
#include "scan/merge_tail.h"
#include "scan/parse_errors.h"

#include <stdlib.h>

/* Rows hold keys as well as records, so a frame is made of this much less text than its size; or less still, where they
 * prove to grow more, as in a locale. */
enum { ROW_GROWTH = 3, MOST_ROW_GROWTH = 24 };

/* A list of records that are out of order is ended at this size, far below the limit on the size of a row. */
#define LONGEST_LIST (64 * MIB)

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
  struct buffer state;             /* of an aggregation, or the stub of a record */
  struct buffer out_of_order_list; /* records that have yet to be put in a row */
};

struct merge_scan {
  struct job *job;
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
  struct merge_scan *scan;
  size_t file;
  struct chunk_reader input;
  struct chunk leftover; /* records that were read, but found the frame full */
  struct offset_queue offsets;
  bool is_stored;
  bool has_started; /* its rows have reached the part */
  bool has_ended;
  struct sort_key greatest;     /* of its records so far */
  struct sort_key out_of_order; /* of the record before, if that was out of order */
  size_t *key_ends;             /* in `greatest`; NULL unless the file's stored offsets hold */
  size_t complete_keys;         /* those of them that left no ties */
  enum row_tag last_tag;
  bool last_had_unread_cells; /* the record before had a cell that is counted for a warning */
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
  const struct merge_scan *const scan = stream->scan;
  const struct job *const job = scan->job;
  if (UNLIKELY((stream->ordinal + 1) >> scan->ordinal_bits))
    report_failure("'%s' has too many records with equal keys for a merge of this many files (merge fewer at a time)",
                   loader->chunk->name);
  const struct row_format *const format = &job->plan->rows;
  const struct span key = buffer_span(&stream->greatest.bytes);
  const struct row_tail tail = {.sequence = (uint64_t)stream->file << scan->ordinal_bits | stream->ordinal,
                                .ties = buffer_span(&stream->greatest.ties),
                                .tag = inputs_side(job->inputs, stream->file) == RIGHT ? TAG_RIGHT : tag,
                                .input = stream->file,
                                .body = body};
  const size_t key_end = row_key_end(format->layout, key.size);
  const size_t size = row_size_with(format, key.size, &tail);
  row_require_size(size, loader->chunk->name);
  size_t offset = size_min(shared, key_end) / OVC_CHUNK;
  uint8_t *const at = block_writer_add(
      &loader->blocks, (struct row){.copies = copies, .size = (uint32_t)size, .key_end = (uint32_t)key_end}, &offset);
  /* Whole chunks are omitted, so the rest of the key needs the same zeros after it as all of it would. */
  const struct span rest = span_after(key, size_min(offset * OVC_CHUNK, key.size));
  bytes_copy(at, rest.bytes, rest.size);
  (void)row_write_tail(format->layout, format, at + rest.size, rest.size, tail);
  loader->is_full = (size_t)(loader->blocks.at - loader->frame->bytes) + size > scan->usable_size;
}

static void flush_list(struct file_stream *stream, struct loader *loader) {
  if (LIKELY(loader->out_of_order_list.size == 0)) return;
  add_row(stream, loader, buffer_span(&loader->out_of_order_list), TAG_OUT_OF_ORDER, SIZE_MAX, 1);
  loader->out_of_order_list.size = 0;
}

/* A list of records that are out of order gets a row, with another copy of their key, only once it has this size. */
static size_t list_worth(const struct file_stream *stream) {
  return size_min(stream->greatest.bytes.size + stream->greatest.ties.size, LONGEST_LIST);
}

static void add_to_list(struct file_stream *stream, struct loader *loader, struct span body) {
  row_list_append(&loader->out_of_order_list, stream->last_tag, body);
  if (loader->out_of_order_list.size >= size_max(list_worth(stream), loader->block_size / 4))
    flush_list(stream, loader);
}

/* A .ovc file says how many keys a record has in common with the one before. Those are not encoded or compared
 * again. Returns how many bytes of the key are thus known to be shared. */
static size_t encode_by_offset(struct file_stream *stream, struct encoder *encoder, struct span record,
                               struct sort_key *key) {
  const struct ordering *const ordering = encoder->ordering;
  const size_t kept = size_min(offset_queue_take(&stream->offsets), stream->complete_keys);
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
  return known;
}

static const char *explain_disorder(const struct file_stream *stream) {
  if (stream->is_stored) return " here: the file was sorted under another collation, or with other blanks";
  return stream->scan->job->plan->side_count > 1 ? ", and a join with -m needs sorted inputs"
                                                 : ", and with -m this operation needs sorted inputs";
}

static enum row_tag take_out_of_order(struct file_stream *stream, struct loader *loader, struct span record) {
  struct job *const job = stream->scan->job;
  if (stream->is_stored || job->plan->needs.rows.strict_order) {
    finding_offer(&job->fault, loader->chunk, record.bytes, "'%s' is out of order%s (sort anew, without -m)",
                  report_excerpt(record).text, explain_disorder(stream));
    finding_fail_if_found(&job->fault);
  }
  const bool is_again = stream->last_tag != TAG_IN_ORDER && sort_key_compare(&loader->key, &stream->out_of_order) == 0;
  sort_key_swap(&loader->key, &stream->out_of_order);
  return is_again ? TAG_OUT_OF_ORDER_AGAIN : TAG_OUT_OF_ORDER;
}

/* Makes stream->greatest the row's key. Returns how many of its bytes it shares with the one before, or SIZE_MAX if
 * those are all. */
static size_t take_key(struct file_stream *stream, struct loader *loader, struct encoder *encoder, struct span record) {
  size_t shared = 0;
  if (stream->key_ends)
    shared = encode_by_offset(stream, encoder, record, &loader->key);
  else
    sort_key_encode(&loader->key, encoder, record, WHOLE_ORDER);
  stream->last_had_unread_cells = encoder->odd_count > 0;
  if (UNLIKELY(stream->last_had_unread_cells)) {
    parse_errors_note(stream->scan->job, encoder, loader->chunk, record);
    finding_fail_if_found(&stream->scan->job->fault);
  }
  int order = 1;
  if (stream->ordinal > 0) {
    shared = sort_key_shared(&loader->key, &stream->greatest, shared);
    order = sort_key_order_at(&loader->key, &stream->greatest, shared);
  }
  stream->last_tag = UNLIKELY(order < 0) ? take_out_of_order(stream, loader, record) : TAG_IN_ORDER;
  if (order >= 0) {
    flush_list(stream, loader);
    sort_key_swap(&loader->key, &stream->greatest);
  }
  stream->ordinal = order > 0 ? 1 : stream->ordinal + 1;
  return order > 0 && shared < stream->greatest.bytes.size ? shared : SIZE_MAX;
}

static struct span make_state(struct job *job, struct loader *loader, struct encoder *encoder, struct span record) {
  loader->state.size = 0;
  encoder_split(encoder, record);
  aggregation_append_state(&job->plan->aggregation, encoder, 0, &loader->state);
  parse_errors_note(job, encoder, loader->chunk, record);
  return buffer_span(&loader->state);
}

static struct span shorten(const struct file_stream *stream, struct loader *loader, struct span record) {
  if (stream->scan->job->plan->rows.omits_record && stream->last_tag == TAG_IN_ORDER) return record;
  return long_text_shorten(&loader->encoders[LEFT].longs, record, &loader->state);
}

/* Whether the copies that follow the record just taken can go into its row, with nothing more to note about them. */
static bool may_combine(const struct file_stream *stream) {
  return stream->last_tag == TAG_IN_ORDER && !stream->last_had_unread_cells && !stream->key_ends &&
         stream->scan->job->plan->aggregation.count == 0;
}

/* Whether whole lines in the order of their bytes are the only key, and the record just taken is in order. */
static bool may_load_lines(const struct file_stream *stream, const struct scanner *scanner) {
  const struct row_format *const format = &stream->scan->job->plan->rows;
  return format->omits_record && format->input_bits == 0 && !stream->scan->part && may_combine(stream) &&
         !scanner->dialect.skips_blank_lines;
}

/* Sets `line` to the scanner's next line without taking it, and `shared` to what it shares with `before`. Returns how
 * it compares with that; or -1 if there is none. */
static ALWAYS_INLINE int peek_line(struct scanner *scanner, struct span before, struct span *line, size_t *shared) {
  if (UNLIKELY(scanner->next == scanner->count) && !scanner_refill(scanner)) return -1;
  *line = (struct span){scanner->text.bytes + scanner->start, scanner->ends[scanner->next] - scanner->start};
  *shared = bytes_mismatch(line->bytes, before.bytes, 0, size_min(line->size, before.size));
  return bytes_order_at(*line, before, *shared);
}

/* Such lines are compared where they lie, and only what a row stores of one is encoded. This goes on from `last` for as
 * long as they rise and are not long. Returns how many it took. */
static size_t load_lines(struct file_stream *stream, struct loader *loader, struct scanner *scanner, struct span last) {
  const struct row_format format = stream->scan->job->plan->rows;
  const uint64_t sequence = (uint64_t)stream->file << stream->scan->ordinal_bits | 1;
  struct span next = {0};
  size_t shared = 0;
  size_t count = 0;
  for (int order = peek_line(scanner, last, &next, &shared);
       order > 0 && !loader->is_full && !row_exceeds(&format, next.size + 1);) {
    size_t offset = shared / OVC_CHUNK;
    size_t copies = 0;
    for (last = next, order = 0; order == 0; order = peek_line(scanner, last, &next, &shared), copies++)
      scanner->start = scanner->ends[scanner->next++] + (size_t)1;
    const size_t key_end = row_key_end(LAYOUT_SEQUENCED, last.size + 1);
    const size_t size = key_end + ROW_SEQUENCE_SIZE + format.has_tag;
    uint8_t *const at = block_writer_add(
        &loader->blocks, (struct row){.copies = copies, .size = (uint32_t)size, .key_end = (uint32_t)key_end}, &offset);
    uint8_t *const end = encode_text_without(at, span_after(last, offset * OVC_CHUNK), format.terminator);
    (void)row_write_tail(LAYOUT_SEQUENCED, &format, end, (size_t)(end - at),
                         (struct row_tail){.sequence = sequence, .body = last});
    loader->is_full = (size_t)(loader->blocks.at - loader->frame->bytes) + size > stream->scan->usable_size;
    count += copies;
  }
  if (count == 0) return 0;
  sort_key_encode(&stream->greatest, &loader->encoders[LEFT], last, WHOLE_ORDER);
  stream->ordinal = 1;
  return count;
}

/* Returns how many bytes of the chunk it took. */
static size_t load_chunk(struct file_stream *stream, struct loader *loader) {
  struct job *const job = stream->scan->job;
  const struct range_partition *const part = stream->scan->part;
  struct encoder *const encoder = &loader->encoders[inputs_side(job->inputs, stream->file)];
  struct scanner scanner;
  scanner_start_chunk(&scanner, loader->chunk);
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
    const struct span body =
        job->plan->aggregation.count > 0 ? make_state(job, loader, encoder, record) : shorten(stream, loader, record);
    if (LIKELY(stream->last_tag == TAG_IN_ORDER))
      add_row(stream, loader, body, TAG_IN_ORDER, shared, copies);
    else
      add_to_list(stream, loader, body);
    count += copies;
    if (may_load_lines(stream, &scanner) && !row_exceeds(&job->plan->rows, record.size + 1))
      count += load_lines(stream, loader, &scanner, record);
  }
  job->counters->records_in += count;
  return scanner.start;
}

/* Whatever their keys, the records go out as they come, and so they are added as if they were out of order. */
static size_t load_tail(struct file_stream *stream, struct loader *loader) {
  struct scanner scanner;
  scanner_start_chunk(&scanner, loader->chunk);
  const uint64_t first = stream->ordinal;
  stream->last_tag = TAG_OUT_OF_ORDER;
  for (struct span record; !loader->is_full && scanner_next(&scanner, &record);) {
    stream->ordinal++;
    add_to_list(stream, loader, shorten(stream, loader, record));
  }
  stream->scan->job->counters->records_in += stream->ordinal - first;
  return scanner.start;
}

/* Adjusts how much text is read for a frame, so that its rows just fit. Records that are left over take memory, and
 * make a frame that is mostly empty. */
static void fit_text_size(struct loader *loader, size_t frame_size, size_t taken) {
  const size_t fitting = (frame_size - frame_size / 4) * taken / loader->frame->size;
  loader->text_size = size_clamp(size_min(fitting, loader->text_size + loader->text_size / 8),
                                 frame_size / MOST_ROW_GROWTH, frame_size / ROW_GROWTH);
}

static bool find_text(struct file_stream *stream, struct loader *loader) {
  loader->chunk = stream->leftover.text.size > 0 ? &stream->leftover : &loader->fresh;
  const size_t size = size_max(loader->text_size, stream->last_tag == TAG_IN_ORDER ? 0 : list_worth(stream));
  return loader->chunk != &loader->fresh || chunk_reader_next(&stream->input, &loader->fresh, size);
}

static bool load_frame(struct run_stream *run_stream, struct frame *frame, size_t loader_number) {
  struct file_stream *const stream = (void *)run_stream;
  struct merge_scan *const scan = stream->scan;
  struct loader *const loader = &scan->loaders[loader_number];
  loader->frame = frame;
  loader->is_full = false;
  while (frame->size == 0 && !stream->has_ended && find_text(stream, loader)) {
    const bool is_tail =
        stream->ordinal > 0 && !stream->is_stored && merge_tail_has_begun(&scan->tail, &stream->greatest);
    const size_t taken = is_tail ? load_tail(stream, loader) : load_chunk(stream, loader);
    flush_list(stream, loader);
    block_writer_flush(&loader->blocks);
    if (frame->size > 0 && loader->chunk == &loader->fresh) fit_text_size(loader, scan->frame_size, taken);
    chunk_keep_rest(&stream->leftover, loader->chunk, taken);
    if (loader->fresh.charge.size > 0) chunk_release(&loader->fresh);
  }
  finding_fail_if_found(&scan->job->fault);
  if (frame->size == 0) {
    merge_tail_end_input(&scan->tail, stream->ordinal > 0 ? &stream->greatest : NULL);
    return false;
  }
  frame_link_blocks(frame);
  return true;
}

static struct record_source open_file(void *context, size_t number) {
  struct file_stream *const stream = context;
  struct job *const job = stream->scan->job;
  struct range_partition *const part = stream->scan->part;
  const struct input_file *const file = inputs_look(job->inputs, number);
  stream->is_stored = file->reader != NULL;
  const size_t keys = job->plan->orderings[LEFT].key_count;
  if (stream->is_stored && order_match_require(job->plan, job->inputs, number) && !job->screen && keys > 0) {
    stream->key_ends = memory_allocate_zeroed(keys, sizeof *stream->key_ends);
    ovcfile_reader_keep_offsets(file->reader, &stream->offsets);
  }
  return part ? range_partition_open(part, number) : inputs_open(job->inputs, number);
}

static void close_stream(struct run_stream *run_stream) {
  struct file_stream *const stream = (void *)run_stream;
  chunk_reader_release(&stream->input);
  chunk_release(&stream->leftover);
  sort_key_release(&stream->greatest);
  sort_key_release(&stream->out_of_order);
  buffer_release(&stream->offsets.offsets);
  free(stream->key_ends);
  free(stream);
}

static struct run make_run(struct merge_scan *scan, size_t number) {
  struct file_stream *const stream = memory_allocate_private(sizeof *stream);
  *stream = (struct file_stream){.stream = {load_frame, close_stream}, .scan = scan, .file = number};
  struct chunk_reader_setup setup = job_reader_setup(scan->job, number, 1);
  setup.open = open_file;
  setup.context = stream;
  chunk_reader_init(&stream->input, &setup);
  /* One that has been looked into is opened afresh: it then holds no descriptor, and yields all its offsets. */
  inputs_put_down(scan->job->inputs, number);
  const struct input_file *const file = &scan->job->inputs->files[number];
  /* What comes through a pipe, or compressed, may be of any size. */
  const uint64_t size = file->is_regular ? file->size * (file->metadata ? 8 : 1) : GIB;
  return (struct run){.stream = &stream->stream, .size = size, .weight = ROW_GROWTH * size};
}

struct merge_scan *merge_scan_create(struct job *job, struct range_partition *part, struct run_list *runs) {
  const struct budget *const budget = &job->strategy->budget;
  struct merge_scan *const scan = memory_allocate(sizeof *scan);
  *scan = (struct merge_scan){.job = job,
                              .part = part,
                              .loader_count = budget->threads + 1,
                              .frame_size = budget->spill.frame_size,
                              .usable_size = budget->spill.frame_size - budget->spill.frame_size / 16,
                              .ordinal_bits = 8 * ROW_SEQUENCE_SIZE};
  merge_tail_init(&scan->tail, job);
  for (size_t files = job->inputs->count - 1; files > 0; files /= 2) scan->ordinal_bits--;
  scan->loaders = memory_allocate_private(scan->loader_count * sizeof *scan->loaders);
  for (struct loader *loader = scan->loaders; loader < scan->loaders + scan->loader_count; loader++) {
    loader->supplier = (struct block_supplier){open_block, close_block};
    loader->block_size = budget->spill.block_size;
    loader->text_size = scan->frame_size / ROW_GROWTH;
    loader->blocks = block_writer_make(&loader->supplier, &job->plan->row_order);
    for (size_t side = 0; side < job->plan->side_count; side++)
      plan_init_encoder(job->plan, (enum side)side, &loader->encoders[side]);
  }
  for (size_t file = 0; file < job->inputs->count; file++) run_list_add(runs, make_run(scan, file));
  return scan;
}

void merge_scan_destroy(struct merge_scan *scan) {
  for (struct loader *loader = scan->loaders; loader < scan->loaders + scan->loader_count; loader++) {
    for (size_t side = 0; side < SIDES; side++) encoder_release(&loader->encoders[side]);
    chunk_release(&loader->fresh);
    buffer_release(&loader->state);
    buffer_release(&loader->out_of_order_list);
    sort_key_release(&loader->key);
  }
  merge_tail_release(&scan->tail);
  free(scan->loaders);
  free(scan);
}
