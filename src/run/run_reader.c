#include "run/run_reader.h"

#include "os/filter.h"
#include "run/frame_format.h"

#include <stdlib.h>

/* Space goes back in aligned steps, about this many for a run: smaller ones free it sooner and cost more calls. */
enum { STEPS_PER_RUN = 16 };
#define LEAST_STEP (512 * KIB)
#define LARGEST_STEP (4 * MIB)

struct run_reader {
  struct run_stream stream; /* first, so that the two convert */
  struct store_file *file;
  uint64_t position; /* in the file: what is read next, unless a filter does the reading */
  uint64_t end;
  uint64_t discarded; /* everything of the run before this has been given up */
  uint64_t step;
  uint64_t left; /* bytes of frames still to read */
  bool is_filtered;
  struct filter *filter;      /* from the first read to the last */
  struct frame_header header; /* of the next frame, if `has_header`: it is read along with the body before it */
  bool has_header;
};

static void discard_up_to(struct run_reader *reader, uint64_t position) {
  if (position <= reader->discarded) return;
  temp_file_discard(&reader->file->file, reader->discarded, position - reader->discarded);
  reader->discarded = position;
}

static void read_filtered(struct run_reader *reader, void *bytes, size_t size) {
  if (!reader->filter)
    reader->filter =
        filter_start_from(reader->file->store->options.program, &reader->file->file, reader->position, reader->end);
  filter_read(reader->filter, bytes, size);
  if (reader->left > 0) return;
  filter_finish(reader->filter);
  reader->filter = NULL;
}

static void read_bytes(struct run_reader *reader, void *bytes, size_t size) {
  if (size > reader->left) temp_file_report_damage(&reader->file->file);
  reader->left -= size;
  if (reader->is_filtered) {
    read_filtered(reader, bytes, size);
  } else {
    temp_file_read(&reader->file->file, bytes, size, reader->position);
    reader->position += size;
  }
  discard_up_to(reader, reader->left > 0 ? reader->position / reader->step * reader->step : reader->end);
}

/* Reads the body that reader->header describes, and the header after it, for which `body` has room too. */
static void read_body(struct run_reader *reader, uint8_t *body) {
  const struct frame_header header = reader->header;
  const size_t padded = frame_padded_size(&header);
  reader->has_header = padded < reader->left;
  read_bytes(reader, body, padded + (reader->has_header ? sizeof header : 0));
  if (reader->has_header) memcpy(&reader->header, body + padded, sizeof header);
  if (frame_checksum(&header, body) != header.checksum) temp_file_report_damage(&reader->file->file);
}

static bool load_frame(struct run_stream *stream, struct frame *frame, size_t loader) {
  struct run_reader *const reader = (void *)stream;
  const struct temp_store *const store = reader->file->store;
  if (reader->left == 0) return false;
  if (!reader->has_header) read_bytes(reader, &reader->header, sizeof reader->header);
  const size_t size = reader->header.size;
  const size_t stored_size = reader->header.stored_size;
  if (size == 0 || size > store->largest_frame || stored_size > size) temp_file_report_damage(&reader->file->file);
  uint8_t *const blocks = frame_reserve(frame, size);
  struct codec *const codec = &store->loader_codecs[loader];
  /* The padding and the next header go into the padding. */
  uint8_t *const body = stored_size == size ? blocks : buffer_reserve(&codec->packed, stored_size);
  read_body(reader, body);
  if (body != blocks && !codec_expand(codec, (struct span){body, stored_size}, blocks, size))
    temp_file_report_damage(&reader->file->file);
  frame->size = size;
  frame_link_blocks(frame);
  return true;
}

static void close_reader(struct run_stream *stream) {
  struct run_reader *const reader = (void *)stream;
  if (reader->filter) filter_abandon(reader->filter);
  free(reader);
}

struct run_stream *run_reader_create(struct store_file *file, uint64_t start, uint64_t size, uint64_t filtered_size) {
  struct run_reader *const reader = memory_allocate(sizeof *reader);
  *reader = (struct run_reader){.stream = {load_frame, close_reader, .loaders = 1},
                                .file = file,
                                .position = start,
                                .end = start + size,
                                .discarded = start,
                                .step = LEAST_STEP,
                                .left = filtered_size ? filtered_size : size,
                                .is_filtered = filtered_size > 0};
  while (reader->step < LARGEST_STEP && reader->step * STEPS_PER_RUN < size) reader->step *= 2;
  return &reader->stream;
}
