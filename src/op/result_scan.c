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
  struct unread_rows own; /* rows that no other reader will take */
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

static bool has_room(const struct reader *reader, const struct batch *batch, size_t pending) {
  return batch->count < batch->capacity && reader->rows.size + pending < reader->capacity;
}

/* Moves the first rows to the batch. A row's position among all is its sequence number. */
static void take_rows(struct reader *reader, struct unread_rows *left, struct batch *batch) {
  const size_t first = batch->count;
  const size_t start = reader->rows.size;
  size_t size = 0;
  while (size < left->rows.size && has_room(reader, batch, size)) {
    struct row_preamble preamble;
    memcpy(&preamble, left->rows.bytes + size, sizeof preamble);
    size += sizeof preamble;
    batch->entries[batch->count++] =
        (struct batch_entry){.offset = (uint32_t)(start + size), .sort_size = preamble.key_end};
    size += preamble.size;
  }
  buffer_append(&reader->rows, span_first(left->rows, size));
  for (const struct batch_entry *entry = batch->entries + first; entry < batch->entries + batch->count; entry++) {
    uint8_t sequence[sizeof left->position];
    row_store_sequence(sequence, left->position + entry->offset - start);
    memcpy(reader->rows.bytes + entry->offset + entry->sort_size, sequence, ROW_SEQUENCE_SIZE);
  }
  *left = (struct unread_rows){span_after(left->rows, size), left->position + size};
}

/* Rows that never left the memory stay where they are, so a reader claims them and copies them while others do the
 * same. Those from the spool's file must be copied before it reads on. Returns false if none are left. */
static bool claim_rows(struct reader *reader, struct batch *batch) {
  struct result_scan *const scan = reader->scan;
  struct unread_rows *const shared = &scan->unread;
  monitor_enter(&scan->monitor);
  const bool has_rows = shared->rows.size > 0 || spool_next(&scan->spool, &shared->rows);
  if (has_rows && scan->spool.reads_newest) {
    reader->own = *shared;
    *shared = (struct unread_rows){.position = shared->position + shared->rows.size};
  } else if (has_rows) {
    take_rows(reader, shared, batch);
  }
  monitor_leave(&scan->monitor);
  return has_rows;
}

static bool fill_batch(void *context, struct batch *batch) {
  struct reader *const reader = context;
  buffer_reset(&reader->rows, reader->capacity);
  while (has_room(reader, batch, 0)) {
    if (reader->own.rows.size > 0)
      take_rows(reader, &reader->own, batch);
    else if (!claim_rows(reader, batch))
      break;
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
