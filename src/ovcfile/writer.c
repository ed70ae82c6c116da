#include "ovcfile/writer.h"

#include "format/scanner.h"
#include "os/work_queue.h"
#include "ovcfile/blocks.h"
#include "ovcfile/index.h"

#include <stdlib.h>

/* More blocks in the queue even out the threads' work, and take more memory. */
enum { BLOCKS_PER_THREAD = 3 };

struct pending_block {
  struct buffer text;
  struct packed_body packed;
};

struct packer {
  struct block_encoder *encoder;
  struct codec codec;
};

struct ovcfile_writer {
  struct section_writer sections;
  enum section_kind kind;
  struct key_columns columns;
  struct index index;
  struct packer *packers; /* by worker */
  size_t workers;
  struct pending_block *blocks; /* by slot */
  struct work_queue queue;
};

static void write_body(struct ovcfile_writer *writer, enum section_kind kind, struct buffer *body) {
  struct codec *const codec = &writer->packers[0].codec;
  section_write(&writer->sections, kind, section_compress(buffer_span(body), codec), body->size);
  buffer_reset(&codec->packed, BLOCK_TEXT_SIZE);
  buffer_release(body);
}

static void pack_block(void *context, size_t slot, size_t worker) {
  struct ovcfile_writer *const writer = context;
  struct packer *const packer = &writer->packers[worker];
  struct pending_block *const block = &writer->blocks[slot];
  if (!packer->encoder) packer->encoder = block_encoder_create(&writer->columns);
  section_pack(&block->packed, block_encode(packer->encoder, writer->kind, buffer_span(&block->text)), &packer->codec);
}

struct ovcfile_writer *ovcfile_writer_create(const struct metadata *metadata, enum section_kind kind, size_t threads,
                                             struct sink sink) {
  struct ovcfile_writer *const writer = memory_allocate(sizeof *writer);
  const size_t workers = threads > 1 ? threads : 0;
  const size_t slots = size_max(BLOCKS_PER_THREAD * workers, 1);
  *writer = (struct ovcfile_writer){.sections = {.sink = sink},
                                    .kind = kind,
                                    .columns = key_columns_make(&metadata->ordering, &metadata->header.dialect),
                                    .packers = memory_allocate_zeroed(workers + 1, sizeof *writer->packers),
                                    .workers = workers,
                                    .blocks = memory_allocate_zeroed(slots, sizeof *writer->blocks)};
  work_queue_start(&writer->queue, slots, workers, pack_block, writer);
  struct buffer body = {0};
  section_write_signature(&writer->sections, metadata_write(metadata, &body));
  write_body(writer, SECTION_DESCRIPTION, &body);
  return writer;
}

static void index_block(struct ovcfile_writer *writer, struct span text) {
  struct index *const index = &writer->index;
  struct scanner scanner;
  scanner_start(&scanner, &writer->columns.dialect, text);
  for (struct span record;
       index->next_position < index->text_size + text.size && scanner_next_line(&scanner, &record);) {
    const uint64_t position = index->text_size + (uint64_t)(record.bytes - text.bytes);
    if (position >= index->next_position) index_add(index, position, writer->sections.offset, record);
  }
  index->text_size += text.size;
}

static void write_oldest_block(struct ovcfile_writer *writer) {
  struct pending_block *const block = &writer->blocks[work_queue_take(&writer->queue)];
  index_block(writer, buffer_span(&block->text));
  section_write(&writer->sections, writer->kind, buffer_span(&block->packed.bytes), block->packed.size);
  buffer_reset(&block->text, BLOCK_TEXT_SIZE);
}

static void write_all_blocks(struct ovcfile_writer *writer) {
  if (writer->blocks[work_queue_next(&writer->queue)].text.size > 0) work_queue_give(&writer->queue);
  while (!work_queue_is_empty(&writer->queue)) write_oldest_block(writer);
}

/* Packing it with the others would hold several copies of it on each thread. `line` ends with the terminator. */
static void write_long_record(struct ovcfile_writer *writer, struct span line) {
  write_all_blocks(writer);
  index_block(writer, line);
  struct buffer body = {0};
  block_encode_single(span_first(line, line.size - 1), &body);
  write_body(writer, SECTION_ROWS, &body);
}

/* The record, with its terminator, with which the text reaches `wanted` bytes. If it does not, nothing at its end. */
static struct span record_reaching(const struct dialect *dialect, struct span text, size_t wanted) {
  if (text.size < wanted) return span_after(text, text.size);
  const size_t before = scanner_whole_size(dialect, span_first(text, wanted - 1), 0);
  struct scanner scanner;
  struct span record;
  scanner_start(&scanner, dialect, span_after(text, before));
  return span_first(span_after(text, before), scanner_next_line(&scanner, &record) ? scanner.start : SIZE_MAX);
}

void ovcfile_writer_write(struct ovcfile_writer *writer, struct span text) {
  while (text.size > 0) {
    struct buffer *const block = &writer->blocks[work_queue_next(&writer->queue)].text;
    const struct span last = record_reaching(&writer->columns.dialect, text, BLOCK_TEXT_SIZE - block->size);
    const bool is_long = last.size > BLOCK_TEXT_SIZE;
    buffer_append(block, span_between(text.bytes, is_long ? last.bytes : span_end(last)));
    if (is_long) write_long_record(writer, last);
    text = span_between(span_end(last), span_end(text));
    if (block->size >= BLOCK_TEXT_SIZE) work_queue_give(&writer->queue);
    if (work_queue_is_full(&writer->queue)) write_oldest_block(writer);
  }
}

void ovcfile_writer_finish(struct ovcfile_writer *writer) {
  write_all_blocks(writer);
  uint8_t end[SECTION_END_BODY_SIZE];
  bytes_store_little(end, writer->sections.offset);
  bytes_store_little(end + 8, writer->index.text_size);
  struct buffer body = {0};
  index_write(&writer->index, &body);
  write_body(writer, SECTION_INDEX, &body);
  section_write(&writer->sections, SECTION_END, (struct span){end, sizeof end}, sizeof end);

  work_queue_stop(&writer->queue);
  for (size_t i = 0; i <= writer->workers; i++) {
    if (writer->packers[i].encoder) block_encoder_destroy(writer->packers[i].encoder);
    codec_release(&writer->packers[i].codec);
  }
  for (size_t i = 0; i < writer->queue.slots; i++) {
    buffer_release(&writer->blocks[i].text);
    buffer_release(&writer->blocks[i].packed.bytes);
  }
  key_columns_release(&writer->columns);
  index_release(&writer->index);
  free(writer->packers);
  free(writer->blocks);
  free(writer);
}
