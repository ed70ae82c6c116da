#include "op/result_scan.h"

#include "base/memory.h"

#include <stdlib.h>

/* This part of the memory holds the places. Half of it is left for the pieces that readers have from the file. */
enum { PLACES_SHARE = 64 };

void result_scan_init(struct result_scan *scan, const char *folder, size_t memory) {
  *scan = (struct result_scan){.pieces = stash_make(folder, memory / 2),
                               .places = {.file.folder = folder, .memory = memory / PLACES_SHARE},
                               .monitor = MONITOR_INITIALIZER};
}

static size_t stash_rows(void *context, uint8_t *rows, size_t size) {
  const struct stashed_text place = stash_add(&((struct result_scan *)context)->pieces, (struct span){rows, size});
  memcpy(rows, &place, sizeof place);
  return sizeof place;
}

static void add_place(void *context, struct span place) { spool_add(&((struct result_scan *)context)->places, place); }

struct sink result_scan_sink(struct result_scan *scan) {
  return (struct sink){.write = add_place, .context = scan, .take_early = stash_rows};
}

struct reader {
  struct result_scan *scan;
  struct span unread;  /* of its piece */
  uint64_t position;   /* of that, in bytes from the start of all rows */
  struct buffer piece; /* if that came from the file */
  struct buffer rows;
  size_t capacity;
};

static void *open_reader(void *context, const struct budget *budget) {
  struct reader *const reader = memory_allocate_private(sizeof *reader);
  *reader = (struct reader){.scan = context, .capacity = budget->input_bytes};
  return reader;
}

static void close_reader(void *context) {
  struct reader *const reader = context;
  buffer_release(&reader->piece);
  buffer_release(&reader->rows);
  free(reader);
}

static bool has_room(const struct reader *reader, const struct batch *batch, size_t pending) {
  return batch->count < batch->capacity && reader->rows.size + pending < reader->capacity;
}

/* Moves the first rows to the batch. A row's position among all is its sequence number. */
static void take_rows(struct reader *reader, struct batch *batch) {
  const size_t first = batch->count;
  const size_t start = reader->rows.size;
  size_t size = 0;
  while (size < reader->unread.size && has_room(reader, batch, size)) {
    struct row_preamble preamble;
    memcpy(&preamble, reader->unread.bytes + size, sizeof preamble);
    size += sizeof preamble;
    batch->entries[batch->count++] =
        (struct batch_entry){.offset = (uint32_t)(start + size), .sort_size = preamble.key_end};
    size += preamble.size;
  }
  buffer_append(&reader->rows, span_first(reader->unread, size));
  for (const struct batch_entry *entry = batch->entries + first; entry < batch->entries + batch->count; entry++) {
    uint8_t sequence[sizeof reader->position];
    row_store_sequence(sequence, reader->position + entry->offset - start);
    memcpy(reader->rows.bytes + entry->offset + entry->sort_size, sequence, ROW_SEQUENCE_SIZE);
  }
  reader->unread = span_after(reader->unread, size);
  reader->position += size;
}

/* Returns false if no piece is left. */
static bool claim_piece(struct reader *reader) {
  struct result_scan *const scan = reader->scan;
  struct stashed_text place = {0};
  struct span note;
  monitor_enter(&scan->monitor);
  if (spool_next(&scan->places, &note)) memcpy(&place, note.bytes, sizeof place);
  reader->position = scan->size_claimed;
  scan->size_claimed += place.size;
  monitor_leave(&scan->monitor);
  if (place.size > 0) reader->unread = stash_fetch(&place, &reader->piece);
  return place.size > 0;
}

static bool fill_batch(void *context, struct batch *batch) {
  struct reader *const reader = context;
  buffer_reset(&reader->rows, reader->capacity);
  uint64_t first = 0;
  while (has_room(reader, batch, 0) && (reader->unread.size > 0 || claim_piece(reader))) {
    if (batch->count == 0) first = reader->position;
    take_rows(reader, batch);
    batch->is_unbroken = reader->position - first == reader->rows.size;
  }
  batch->base = reader->rows.bytes;
  batch->has_preambles = true;
  batch->has_copies = false;
  batch->bytes = reader->rows.size - batch->count * batch_preamble_size(batch);
  return batch->count > 0;
}

static void finish_reading(void *context) {
  struct result_scan *const scan = context;
  stash_release(&scan->pieces);
  spool_release(&scan->places);
}

struct row_source result_scan_source(struct result_scan *scan) {
  spool_rewind(&scan->places);
  return (struct row_source){open_reader,    fill_batch, close_reader,
                             finish_reading, scan,       scan->pieces.memory_used + scan->pieces.file.size};
}
