#include "scan/merge_rows.h"

#include "base/report.h"
#include "format/scanner.h"
#include "scan/parse_errors.h"

#include <stdlib.h>

/* A list of records that are out of order is ended at this size, far below the limit on the size of a row. */
#define LONGEST_LIST (64 * MIB)

static size_t block_size(const struct merge_loader *loader) { return loader->job->strategy->budget.spill.block_size; }

static struct block *open_block(struct block_supplier *supplier, size_t needed) {
  struct merge_loader *const loader = (void *)supplier;
  const size_t usual = block_size_for(needed, block_size(loader), 8 * block_size(loader));
  const size_t left = (loader->frame->capacity - loader->frame->size) / sizeof(uint64_t) * sizeof(uint64_t);
  const size_t size = left >= needed ? size_min(usual, left) : usual;
  struct block *const block = (void *)frame_reserve(loader->frame, size);
  *block = (struct block){.size = (uint32_t)size};
  return block;
}

static void close_block(struct block_supplier *supplier, struct block *block) {
  ((struct merge_loader *)(void *)supplier)->frame->size += block->size;
}

static void add_row(struct merge_input *input, struct merge_loader *loader, struct span body, enum row_tag tag,
                    size_t shared, uint64_t copies) {
  const struct job *const job = loader->job;
  if (UNLIKELY((input->ordinal + 1) >> loader->ordinal_bits))
    report_failure("'%s' has too many records with equal keys for a merge of this many files (merge fewer at a time)",
                   loader->chunk->name);
  const struct row_format *const format = &job->plan->rows;
  const struct span key = buffer_span(&input->greatest.bytes);
  const struct row_tail tail = {.sequence = (uint64_t)loader->chunk->file << loader->ordinal_bits | input->ordinal,
                                .ties = buffer_span(&input->greatest.ties),
                                .tag = inputs_side(job->inputs, loader->chunk->file) == RIGHT ? TAG_RIGHT : tag,
                                .input = loader->chunk->file,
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
  loader->is_full = (size_t)(loader->blocks.at - loader->frame->bytes) + size > loader->usable_size;
}

static void flush_list(struct merge_input *input, struct merge_loader *loader) {
  if (LIKELY(loader->out_of_order_list.size == 0)) return;
  add_row(input, loader, buffer_span(&loader->out_of_order_list), TAG_OUT_OF_ORDER, SIZE_MAX, 1);
  loader->out_of_order_list.size = 0;
}

size_t merge_input_list_worth(const struct merge_input *input) {
  return size_min(input->greatest.bytes.size + input->greatest.ties.size, LONGEST_LIST);
}

static void add_to_list(struct merge_input *input, struct merge_loader *loader, struct span body) {
  row_list_append(&loader->out_of_order_list, input->last_tag, body);
  if (loader->out_of_order_list.size >= size_max(merge_input_list_worth(input), block_size(loader) / 4))
    flush_list(input, loader);
}

/* A .ovc file says how many keys a record has in common with the one before. Those are not encoded or compared
 * again. Returns how many bytes of the key are thus known to be shared. */
static size_t encode_by_offset(struct merge_input *input, struct encoder *encoder, struct span record,
                               struct sort_key *key) {
  const struct ordering *const ordering = encoder->ordering;
  const size_t kept = size_min(offset_queue_take(&input->offsets), input->complete_keys);
  key->bytes.size = key->ties.size = 0;
  if (kept > 0)
    buffer_append_quickly(&key->bytes, span_first(buffer_span(&input->greatest.bytes), input->key_ends[kept - 1]));
  const size_t known = key->bytes.size;
  if (kept < ordering->key_count) encoder_split(encoder, record);
  input->complete_keys = kept;
  for (size_t i = kept; i < ordering->key_count; i++) {
    encoder_add_key(encoder, i, sort_key_output(key));
    input->key_ends[i] = key->bytes.size;
    input->complete_keys += key->ties.size == 0;
  }
  if (ordering->compares_lines) encoder_add_line(encoder, record, sort_key_output(key));
  sort_key_finish(key);
  return known;
}

static bool is_stored(const struct merge_loader *loader) {
  return loader->job->inputs->files[loader->chunk->file].metadata != NULL;
}

static const char *explain_disorder(const struct merge_loader *loader) {
  if (is_stored(loader)) return " here: the file was sorted under another collation, or with other blanks";
  return loader->job->plan->side_count > 1 ? ", and a join with -m needs sorted inputs"
                                           : ", and with -m this operation needs sorted inputs";
}

static enum row_tag take_out_of_order(struct merge_input *input, struct merge_loader *loader, struct span record) {
  struct job *const job = loader->job;
  if (is_stored(loader) || job->plan->needs.rows.strict_order)
    finding_offer(&job->fault, loader->chunk, record.bytes, "'%s' is out of order%s (sort anew, without -m)",
                  report_excerpt(record).text, explain_disorder(loader));
  const bool is_again = input->last_tag != TAG_IN_ORDER && sort_key_compare(&loader->key, &input->out_of_order) == 0;
  sort_key_swap(&loader->key, &input->out_of_order);
  return is_again ? TAG_OUT_OF_ORDER_AGAIN : TAG_OUT_OF_ORDER;
}

static ALWAYS_INLINE void note_odd_cells(struct merge_loader *loader, struct encoder *encoder, struct span record) {
  if (UNLIKELY(loader->has_draft)) encoder->odd_count = 0;
  parse_errors_note(loader->job, encoder, loader->chunk, record);
}

static NEVER_INLINE void take_first_key(struct merge_input *input, struct merge_loader *loader) {
  input->last_tag = TAG_IN_ORDER;
  input->ordinal = 1;
  sort_key_swap(&loader->key, &input->greatest);
  if (input != &loader->draft) return;
  input->ordinal += loader->chunk->position;
  sort_key_assign(&loader->first_key, &input->greatest);
}

/* Makes input->greatest the row's key. Returns how many of its bytes it shares with the one before, or SIZE_MAX if
 * those are all. */
static size_t take_key(struct merge_input *input, struct merge_loader *loader, struct encoder *encoder,
                       struct span record) {
  size_t shared = 0;
  if (input->key_ends)
    shared = encode_by_offset(input, encoder, record, &loader->key);
  else
    sort_key_encode(&loader->key, encoder, record, WHOLE_ORDER);
  input->last_had_unread_cells = encoder->odd_count > 0;
  note_odd_cells(loader, encoder, record);
  if (UNLIKELY(input->ordinal == 0)) {
    take_first_key(input, loader);
    return 0;
  }
  shared = sort_key_shared(&loader->key, &input->greatest, shared);
  const int order = sort_key_order_at(&loader->key, &input->greatest, shared);
  input->last_tag = UNLIKELY(order < 0) ? take_out_of_order(input, loader, record) : TAG_IN_ORDER;
  if (order >= 0) {
    flush_list(input, loader);
    sort_key_swap(&loader->key, &input->greatest);
  }
  input->ordinal = order > 0 ? 1 : input->ordinal + 1;
  return order > 0 && shared < input->greatest.bytes.size ? shared : SIZE_MAX;
}

static struct span make_state(struct merge_loader *loader, struct encoder *encoder, struct span record) {
  loader->state.size = 0;
  encoder_split(encoder, record);
  aggregation_append_state(&loader->job->plan->aggregation, encoder, 0, &loader->state);
  note_odd_cells(loader, encoder, record);
  return buffer_span(&loader->state);
}

static struct span shorten(const struct merge_input *input, struct merge_loader *loader, struct span record) {
  const struct row_format *const format = &loader->job->plan->rows;
  if (!row_exceeds(format, record.size)) return record;
  if (input->last_tag == TAG_IN_ORDER && format->omits_record) return record;
  /* Where the line is collated as the last resort, the ties have its stub already. */
  const struct encoder *const encoder = &loader->encoders[inputs_side(loader->job->inputs, loader->chunk->file)];
  if (input->last_tag == TAG_IN_ORDER && encoder->ordering->compares_lines && encoder->collator.collation)
    return ties_last_segment(input->greatest.ties.bytes);
  return long_text_shorten(&encoder->longs, record, &loader->state);
}

/* Whether the copies that follow the record just taken can go into its row, with nothing more to note about them. */
static bool may_combine(const struct merge_input *input, const struct merge_loader *loader) {
  return input->last_tag == TAG_IN_ORDER && !input->last_had_unread_cells && !input->key_ends &&
         loader->job->plan->aggregation.count == 0;
}

/* Whether whole lines in the order of their bytes are the only key, and the record just taken is in order. */
static bool may_load_lines(const struct merge_input *input, const struct merge_loader *loader,
                           const struct scanner *scanner) {
  const struct row_format *const format = &loader->job->plan->rows;
  return format->omits_record && format->input_bits == 0 && !loader->part && may_combine(input, loader) &&
         !scanner->dialect.skips_blank_lines;
}

/* Sets `line` to the scanner's next line without taking it, and `shared` to what it shares with `before`. Returns how
 * it compares with that; or -1 if there is none. */
static ALWAYS_INLINE int peek_line(struct scanner *scanner, struct span before, struct span *line, size_t *shared) {
  if (UNLIKELY(scanner->next == scanner->count) && !scanner_refill(scanner)) return -1;
  *line = (struct span){scanner->text.bytes + scanner->start, scanner->ends[scanner->next] - scanner->start};
  *shared = bytes_mismatch_of_neighbours(line->bytes, before.bytes, size_min(line->size, before.size));
  return bytes_order_at(*line, before, *shared);
}

/* Such lines are compared where they lie, and only what a row stores of one is encoded. This goes on from `last` for as
 * long as they rise and are not long. Returns how many it took. */
static size_t load_lines(struct merge_input *input, struct merge_loader *loader, struct scanner *scanner,
                         struct span last) {
  const struct row_format format = loader->job->plan->rows;
  const uint64_t sequence = (uint64_t)loader->chunk->file << loader->ordinal_bits | 1;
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
    loader->is_full = (size_t)(loader->blocks.at - loader->frame->bytes) + size > loader->usable_size;
    count += copies;
  }
  if (count == 0) return 0;
  sort_key_encode(&input->greatest, &loader->encoders[LEFT], last, WHOLE_ORDER);
  input->ordinal = 1;
  return count;
}

/* Where the chunk's text stands in a lent file. A line end that the reader has added lies past the file's end. */
static struct stash_origin find_origin(const struct job *job, const struct chunk *chunk) {
  if (!job->strategy->lends_inputs || chunk->gaps.size > 0) return (struct stash_origin){0};
  const struct lent_file *const file = &job->long_store.tails.lent_files[chunk->file];
  const uint64_t offset = file->start + chunk->position;
  if (offset >= file->end) return (struct stash_origin){0};
  const size_t size = file->end - offset < chunk->text.size ? (size_t)(file->end - offset) : chunk->text.size;
  return (struct stash_origin){span_first(chunk->text, size), chunk->file, offset};
}

static void begin_frame(struct merge_loader *loader, struct scanner *scanner) {
  loader->frame->size = loader->records = 0;
  loader->is_full = false;
  loader->encoders[LEFT].longs.origin = loader->encoders[RIGHT].longs.origin = find_origin(loader->job, loader->chunk);
  scanner_start_chunk(scanner, loader->chunk);
}

static size_t end_frame(struct merge_input *input, struct merge_loader *loader, const struct scanner *scanner) {
  flush_list(input, loader);
  block_writer_flush(&loader->blocks);
  return scanner->start;
}

/* Returns how many bytes of the chunk it took. */
static size_t load_chunk(struct merge_input *input, struct merge_loader *loader) {
  struct job *const job = loader->job;
  const struct range_partition *const part = loader->part;
  struct encoder *const encoder = &loader->encoders[inputs_side(job->inputs, loader->chunk->file)];
  struct scanner scanner;
  begin_frame(loader, &scanner);
  for (struct span record; !loader->is_full && scanner_next(&scanner, &record);) {
    const size_t shared = take_key(input, loader, encoder, record);
    if (part) {
      input->has_started = input->has_started || range_partition_has_started(part, &input->greatest);
      input->has_ended = input->has_started && range_partition_has_ended(part, &input->greatest);
      if (input->has_ended) break;
      if (!input->has_started) continue;
    }
    const size_t copies = 1 + (may_combine(input, loader) ? scanner_skip_copies(&scanner, record) : 0);
    const struct span body =
        job->plan->aggregation.count > 0 ? make_state(loader, encoder, record) : shorten(input, loader, record);
    if (LIKELY(input->last_tag == TAG_IN_ORDER))
      add_row(input, loader, body, TAG_IN_ORDER, shared, copies);
    else
      add_to_list(input, loader, body);
    loader->records += copies;
    if (may_load_lines(input, loader, &scanner) && !row_exceeds(&job->plan->rows, record.size + 1))
      loader->records += load_lines(input, loader, &scanner, record);
  }
  return end_frame(input, loader, &scanner);
}

/* Whatever their keys, the records go out as they come, and so they are added as if they were out of order. */
static size_t load_tail(struct merge_input *input, struct merge_loader *loader) {
  struct scanner scanner;
  begin_frame(loader, &scanner);
  input->last_tag = TAG_OUT_OF_ORDER;
  for (struct span record; !loader->is_full && scanner_next(&scanner, &record);) {
    input->ordinal++;
    loader->records++;
    add_to_list(input, loader, shorten(input, loader, record));
  }
  return end_frame(input, loader, &scanner);
}

/* A draft's first ordinal is its place in the input, which is more than the records before it are. */
void merge_loader_draft(struct merge_loader *loader) {
  if (loader->chunk->position >> (loader->ordinal_bits - 1)) return;
  loader->draft.ordinal = 0;
  (void)load_chunk(&loader->draft, loader);
  loader->has_draft = true;
}

static bool keep_draft(struct merge_input *input, struct merge_loader *loader) {
  if (!loader->has_draft || loader->records == 0 ||
      (input->ordinal > 0 && sort_key_compare(&loader->first_key, &input->greatest) < 0))
    return false;
  const struct merge_input before = *input;
  *input = loader->draft;
  loader->draft = before;
  return true;
}

size_t merge_loader_load(struct merge_loader *loader, struct merge_input *input, bool is_tail) {
  size_t taken = loader->chunk->text.size;
  if (!keep_draft(input, loader)) taken = is_tail ? load_tail(input, loader) : load_chunk(input, loader);
  loader->has_draft = false;
  loader->job->counters->records_in += loader->records;
  return taken;
}

void merge_loader_init(struct merge_loader *loader, struct job *job, const struct range_partition *part) {
  *loader = (struct merge_loader){
      .supplier = {open_block, close_block}, .job = job, .part = part, .ordinal_bits = 8 * ROW_SEQUENCE_SIZE};
  for (size_t files = job->inputs->count - 1; files > 0; files /= 2) loader->ordinal_bits--;
  loader->blocks = block_writer_make(&loader->supplier, &job->plan->row_order);
  for (enum side side = LEFT; side < job->plan->side_count; side++)
    plan_init_encoder(job->plan, side, &loader->encoders[side]);
}

void merge_input_release(struct merge_input *input) {
  sort_key_release(&input->greatest);
  sort_key_release(&input->out_of_order);
  buffer_release(&input->offsets.offsets);
  free(input->key_ends);
}

void merge_loader_release(struct merge_loader *loader) {
  for (size_t side = 0; side < SIDES; side++) encoder_release(&loader->encoders[side]);
  buffer_release(&loader->state);
  buffer_release(&loader->out_of_order_list);
  sort_key_release(&loader->key);
  sort_key_release(&loader->first_key);
  merge_input_release(&loader->draft);
}
