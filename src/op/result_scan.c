#include "op/result_scan.h"

#include "base/memory.h"

#include <stdlib.h>

void result_scan_init(struct result_scan *scan, const char *folder, size_t memory) {
  *scan = (struct result_scan){.spool = {.folder = folder, .memory = memory}, .monitor = MONITOR_INITIALIZER};
}

void result_scan_release(struct result_scan *scan) { spool_release(&scan->spool); }

static void write_rows(void *context, struct span rows) {
  struct result_scan *const scan = context;
  if (rows.size > 0) spool_add(&scan->spool, rows);
  scan->size += rows.size;
}

struct sink result_scan_sink(struct result_scan *scan) {
  return (struct sink){.write = write_rows, .context = scan};
}

struct reader {
  struct result_scan *scan;
  struct buffer rows;
  size_t capacity;
};

static void *open_reader(void *context, const struct budget *budget, uint8_t *workspace) {
  struct reader *const reader = memory_allocate_private(sizeof *reader);
  *reader = (struct reader){.scan = context, .capacity = budget->input_bytes};
  if (workspace) reader->rows = buffer_borrow(workspace, budget->front_end_bytes);
  return reader;
}

static void close_reader(void *context) {
  buffer_release(&((struct reader *)context)->rows);
  free(context);
}

/* Moves rows from the start of scan->unread to the batch. */
static void take_rows(struct reader *reader, struct batch *batch) {
  struct result_scan *const scan = reader->scan;
  size_t size = 0;
  while (size < scan->unread.size && batch->count < batch->capacity && reader->rows.size + size < reader->capacity) {
    struct row_preamble preamble;
    memcpy(&preamble, scan->unread.bytes + size, sizeof preamble);
    size += sizeof preamble;
    batch->entries[batch->count++] =
        (struct batch_entry){.offset = (uint32_t)(reader->rows.size + size), .sort_size = preamble.key_end};
    size += preamble.size;
  }
  buffer_append(&reader->rows, span_first(scan->unread, size));
  scan->unread = span_after(scan->unread, size);
}

static bool fill_batch(void *context, struct batch *batch) {
  struct reader *const reader = context;
  struct result_scan *const scan = reader->scan;
  buffer_reset(&reader->rows, reader->capacity);
  monitor_enter(&scan->monitor);
  while (batch->count < batch->capacity && reader->rows.size < reader->capacity &&
         (scan->unread.size > 0 || spool_next(&scan->spool, &scan->unread)))
    take_rows(reader, batch);
  const uint64_t first = scan->rows_read + 1;
  scan->rows_read += batch->count;
  monitor_leave(&scan->monitor);

  for (size_t i = 0; i < batch->count; i++) {
    uint8_t sequence[sizeof first];
    row_store_sequence(sequence, first + i);
    memcpy(reader->rows.bytes + batch->entries[i].offset + batch->entries[i].sort_size, sequence, ROW_SEQUENCE_SIZE);
  }
  batch->base = reader->rows.bytes;
  batch->has_preambles = true;
  batch->has_copies = false;
  batch->bytes = reader->rows.size - batch->count * batch_preamble_size(batch);
  return batch->count > 0;
}

static void finish_reading(void *context) { spool_release(&((struct result_scan *)context)->spool); }

struct row_source result_scan_source(struct result_scan *scan) {
  spool_rewind(&scan->spool);
  return (struct row_source){open_reader, fill_batch, close_reader, finish_reading, scan, scan->size};
}
