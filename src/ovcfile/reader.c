#include "ovcfile/reader.h"

#include <stdlib.h>

#define LARGEST_USUAL_BLOCK (BLOCK_TEXT_SIZE + BLOCK_TEXT_SIZE / 4)

struct stretch {
  uint64_t first_block;
  uint64_t last_block;
};

struct ovcfile_reader {
  struct source_decoder decoder;        /* first, so that the two convert */
  struct source *source;                /* that yields the text */
  struct long_store *const *long_store; /* the job's, once it has one */
  struct section_reader sections;
  struct key_columns columns;
  struct stretch *stretches; /* that are to be read; NULL for all */
  size_t stretch_count;
  size_t stretch_capacity;
  size_t stretches_read;
  uint64_t text_size;
  struct offset_queue *queue; /* or NULL */
};

static void seek(struct ovcfile_reader *reader, uint64_t offset) {
  source_seek(reader->sections.source, offset, UINT64_MAX);
  reader->sections.offset = offset;
}

/* Returns the offset of the index. */
static uint64_t read_end(struct ovcfile_reader *reader, uint64_t *text_size) {
  struct section_reader *const sections = &reader->sections;
  if (section_read(sections) != SECTION_END || sections->body.size != SECTION_END_BODY_SIZE)
    section_report_damage(sections, "its last block is missing");
  *text_size = bytes_load_little(sections->body.bytes + 8);
  return bytes_load_little(sections->body.bytes);
}

/* The index has just been passed. */
static void check_end(struct ovcfile_reader *reader) {
  struct section_reader *const sections = &reader->sections;
  const uint64_t index_offset = sections->section_offset;
  uint64_t text_size;
  if (read_end(reader, &text_size) != index_offset || (!reader->stretches && text_size != reader->text_size))
    section_report_damage(sections, "its last block does not match the others");
  sections->section_offset = sections->offset;
  if (source_peek(sections->source, 1).size > 0)
    section_report_damage(sections, "more bytes follow its end, as when files are joined with cat");
}

static bool decode_block(struct ovcfile_reader *reader, struct buffer *text) {
  struct section_reader *const sections = &reader->sections;
  const enum section_kind kind = section_read_or_skip_index(sections);
  if (kind == SECTION_INDEX) {
    check_end(reader);
    return false;
  }
  if (sections->body.size > LARGEST_USUAL_BLOCK) source_trim(sections->source);
  struct offset_queue *const queue = reader->queue;
  if (queue) {
    buffer_drop_front(&queue->offsets, queue->used);
    queue->used = 0;
  }
  const size_t start = text->size;
  if ((kind != SECTION_ROWS && kind != SECTION_COLUMNS) ||
      !block_decode(&reader->columns, kind, buffer_span(&sections->body), text, queue ? &queue->offsets : NULL))
    section_report_damage(sections, "a block of records is invalid");
  reader->text_size += text->size - start;
  return true;
}

/* Returns false if no block is left. */
static bool find_selected_block(struct ovcfile_reader *reader) {
  for (; reader->stretches_read < reader->stretch_count; reader->stretches_read++) {
    const struct stretch *const stretch = &reader->stretches[reader->stretches_read];
    if (reader->sections.offset < stretch->first_block) seek(reader, stretch->first_block);
    if (reader->sections.offset <= stretch->last_block) return true;
  }
  return false;
}

/* Any number of files may be open, each at a block with a long record. So such blocks are decoded one at a time, and
 * then take no memory. */
static bool decode(struct source_decoder *decoder, struct buffer *text) {
  struct ovcfile_reader *const reader = (void *)decoder;
  if (reader->stretches && !find_selected_block(reader)) return false;
  const size_t size = section_peek_size(&reader->sections);
  struct long_store *const store = *reader->long_store;
  if (size <= LARGEST_USUAL_BLOCK || !store || size <= store->limit) return decode_block(reader, text);
  const size_t start = text->size;
  monitor_enter(&store->whole_texts);
  const bool has_text = decode_block(reader, text);
  buffer_release(&reader->sections.body);
  if (text->size > start) source_put_aside(reader->source, text, start);
  monitor_leave(&store->whole_texts);
  return has_text;
}

static void release_reader(struct source_decoder *decoder) {
  struct ovcfile_reader *const reader = (void *)decoder;
  codec_release(&reader->sections.codec);
  buffer_release(&reader->sections.body);
  key_columns_release(&reader->columns);
  free(reader->stretches);
}

struct ovcfile_reader *ovcfile_reader_attach(struct source *source, struct metadata **metadata,
                                             struct long_store *const *long_store) {
  if (!section_has_signature(source)) return NULL;
  struct ovcfile_reader *const reader = memory_allocate(sizeof *reader);
  *reader = (struct ovcfile_reader){
      .decoder = {.decode = decode, .release = release_reader}, .source = source, .long_store = long_store};
  struct section_reader *const sections = &reader->sections;
  source_decode(source, &reader->decoder);
  sections->source = reader->decoder.raw;
  const uint32_t version = section_read_signature(sections);
  *metadata =
      section_read(sections) == SECTION_DESCRIPTION ? metadata_read(buffer_span(&sections->body), version) : NULL;
  if (!*metadata) section_report_damage(sections, "its description is invalid");
  reader->columns = key_columns_make(&(*metadata)->ordering, &(*metadata)->header.dialect);
  return reader;
}

void ovcfile_reader_keep_offsets(struct ovcfile_reader *reader, struct offset_queue *queue) {
  if (reader->text_size == 0) reader->queue = queue;
}

bool ovcfile_reader_can_seek(const struct ovcfile_reader *reader) { return reader->sections.source->seekable; }

struct index ovcfile_reader_read_index(struct ovcfile_reader *reader) {
  struct section_reader *const sections = &reader->sections;
  const uint64_t resume = sections->offset;
  const uint64_t size = sections->source->size;
  const uint64_t end_size = SECTION_HEADER_SIZE + SECTION_END_BODY_SIZE;
  seek(reader, size >= resume + end_size ? size - end_size : resume);
  uint64_t text_size;
  const uint64_t index_offset = read_end(reader, &text_size);
  if (index_offset >= size) section_report_damage(sections, "its last block does not match the others");
  seek(reader, index_offset);
  struct index index = {0};
  if (section_read(sections) != SECTION_INDEX || !index_read(&index, buffer_span(&sections->body)) ||
      index.text_size != text_size)
    section_report_damage(sections, "its index is invalid");
  seek(reader, resume);
  return index;
}

void ovcfile_reader_select(struct ovcfile_reader *reader, uint64_t first_block, uint64_t last_block) {
  reader->stretches =
      memory_grow(reader->stretches, &reader->stretch_capacity, reader->stretch_count + 1, sizeof *reader->stretches);
  reader->stretches[reader->stretch_count++] = (struct stretch){first_block, last_block};
}
