#include "run/run_writer.h"

#include "base/report.h"
#include "os/filter.h"
#include "run/frame_format.h"
#include "run/run_reader.h"

#include <stdlib.h>

/* After a frame that did not shrink, this many are stored as they are before compression is tried again. */
enum { FRAMES_SKIPPED_AFTER_FAILURE = 8 };

/* One lane's supplier of blocks. It builds frames in place, in the lane's buffer. */
struct framer {
  _Alignas(2 * CACHE_LINE) struct block_supplier supplier; /* first, so that the two convert */
  struct block_writer blocks;
  struct run_writer *writer;
  struct lane *lane;
  struct codec codec;
  uint8_t *body; /* of the open frame, or NULL */
  size_t size;
  size_t capacity;
  size_t frames_to_skip;
  size_t frames_in_piece;
  uint64_t weight;
};

struct run_writer {
  struct run_writer_layout layout;
  struct store_file *file;
  uint64_t start;
  struct filter *filter; /* the compressing program, if there is one */
  uint64_t filtered_bytes;
  struct ordered_writer *output;
  struct framer *framers;
};

/* Replaces the body by a compressed one if that is wanted and pays. Returns the body's size. */
static size_t compress_body(struct framer *framer) {
  const struct temp_options *const options = &framer->writer->file->store->options;
  if (!framer->writer->file->compress || framer->writer->filter) return framer->size;
  if (framer->frames_to_skip > 0) {
    framer->frames_to_skip--;
    return framer->size;
  }
  const size_t least_saving = options->compression == COMPRESS_AUTO ? framer->size / 16 : 1;
  if (!codec_compress(&framer->codec, (struct span){framer->body, framer->size}, options->level,
                      framer->size - least_saving)) {
    framer->frames_to_skip = FRAMES_SKIPPED_AFTER_FAILURE;
    return framer->size;
  }
  memcpy(framer->body, framer->codec.packed.bytes, framer->codec.packed.size);
  return framer->codec.packed.size;
}

static void note_frame_size(struct temp_store *store, size_t size) {
  size_t largest = store->largest_frame;
  while (largest < size && !atomic_compare_exchange_weak(&store->largest_frame, &largest, size)) continue;
}

static void close_frame(struct framer *framer) {
  if (!framer->body) return;
  struct frame_header header = {.size = (uint32_t)framer->size, .stored_size = (uint32_t)compress_body(framer)};
  header.checksum = frame_checksum(&header, framer->body);
  memcpy(framer->lane->at, &header, sizeof header);
  framer->lane->at = framer->body + frame_padded_size(&header);
  framer->body = NULL;
  framer->frames_in_piece++;
  note_frame_size(framer->writer->file->store, framer->size);
}

static struct block *open_block(struct block_supplier *supplier, size_t needed) {
  struct framer *const framer = (void *)supplier;
  const struct run_writer_layout *const layout = &framer->writer->layout;
  const size_t usual_capacity = layout->frame_size - sizeof(struct frame_header);
  if (!framer->body || needed > framer->capacity - framer->size) {
    close_frame(framer);
    framer->capacity = needed <= usual_capacity ? usual_capacity : needed + usual_capacity;
    framer->body =
        lane_reserve(framer->lane, sizeof(struct frame_header) + framer->capacity) + sizeof(struct frame_header);
    framer->size = 0;
  }
  struct block *const block = (void *)(framer->body + framer->size);
  block->size =
      (uint32_t)size_min(block_size_for(needed, layout->block_size, usual_capacity), framer->capacity - framer->size);
  block->pages = 0;
  return block;
}

static void close_block(struct block_supplier *supplier, struct block *block) {
  struct framer *const framer = (void *)supplier;
  framer->size += block->size;
  framer->weight += block->weight;
}

static void append_to_run(void *context, struct span text) {
  struct run_writer *const writer = context;
  if (writer->filter) {
    filter_write(writer->filter, text);
    writer->filtered_bytes += text.size;
  } else {
    temp_store_append(writer->file, text);
  }
}

static struct filter *start_compressor(struct store_file *file) {
  struct temp_store *const store = file->store;
  if (!store->options.program || store->program_unusable) return NULL;
  int error = 0;
  struct filter *const filter = filter_start_into(store->options.program, &file->file, &error);
  if (!filter && !atomic_exchange(&store->program_unusable, true))
    report_warning("cannot run '%s': %s (going on without it)", store->options.program, strerror(error));
  return filter;
}

struct run_writer *run_writer_create(struct temp_store *store, const struct row_order *order,
                                     struct run_writer_layout layout) {
  struct run_writer *const writer = memory_allocate(sizeof *writer);
  writer->layout = layout;
  writer->file = temp_store_borrow(store);
  writer->start = writer->file->file.size;
  writer->filter = start_compressor(writer->file);
  writer->filtered_bytes = 0;
  writer->output = ordered_writer_create((struct sink){.write = append_to_run, .context = writer}, layout.buffers);
  writer->framers = memory_allocate_private(layout.buffers.lanes * sizeof *writer->framers);
  for (size_t lane = 0; lane < layout.buffers.lanes; lane++) {
    struct framer *const framer = &writer->framers[lane];
    framer->supplier = (struct block_supplier){open_block, close_block};
    framer->blocks = block_writer_make(&framer->supplier, order);
    framer->writer = writer;
    framer->lane = ordered_writer_lane(writer->output, lane);
  }
  return writer;
}

struct block_writer *run_writer_begin_piece(struct run_writer *writer, size_t lane, uint64_t piece) {
  lane_begin(writer->framers[lane].lane, piece);
  writer->framers[lane].frames_in_piece = 0;
  return &writer->framers[lane].blocks;
}

size_t run_writer_end_piece(struct run_writer *writer, size_t lane) {
  struct framer *const framer = &writer->framers[lane];
  block_writer_flush(&framer->blocks);
  close_frame(framer);
  lane_end(framer->lane);
  return framer->frames_in_piece;
}

struct run run_writer_finish(struct run_writer *writer) {
  ordered_writer_finish(writer->output);
  if (writer->filter) {
    filter_finish(writer->filter);
    writer->file->store->bytes_written += writer->file->file.size - writer->start;
  }
  struct run run = {.size = writer->file->file.size - writer->start};
  run.stream = run_reader_create(writer->file, writer->start, run.size, writer->filtered_bytes);
  for (size_t lane = 0; lane < writer->layout.buffers.lanes; lane++) {
    run.weight += writer->framers[lane].weight;
    codec_release(&writer->framers[lane].codec);
  }
  temp_store_return(writer->file);
  free(writer->framers);
  free(writer);
  return run;
}
