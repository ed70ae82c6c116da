#include "run/block_writer.h"

/* What a block takes besides its rows, and the header that `room` does not count. */
#define BLOCK_OVERHEAD (sizeof(struct block) + BLOCK_LONG_HEADER_SIZE + BLOCK_SHORT_HEADER_SIZE + BYTES_PADDING)

void block_writer_flush(struct block_writer *writer) {
  struct block *const block = writer->block;
  if (!block) return;
  const size_t used = (size_t)(writer->at - (uint8_t *)block);
  block->size = (uint32_t)size_round_up(used + BLOCK_SHORT_HEADER_SIZE + BYTES_PADDING, 8);
  block->weight = writer->weight;
  block->next = NULL;
  memset(writer->at, BLOCK_END, block->size - used);
  writer->block = NULL;
  writer->room = 0;
  writer->supplier->close(writer->supplier, block);
}

struct block_writer block_writer_with_new_block(struct block_writer writer, size_t row_size) {
  block_writer_flush(&writer);
  writer.block = writer.supplier->open(writer.supplier, size_round_up(row_size + 1 + BLOCK_OVERHEAD, 8));
  writer.at = writer.block->rows;
  writer.room = (ptrdiff_t)(writer.block->size - BLOCK_OVERHEAD);
  writer.weight = 0;
  return writer;
}

void block_writer_append(struct block_writer *writer, const struct row *row, size_t offset) {
  uint8_t *const body = block_writer_add(writer, *row, &offset);
  bytes_copy(body, row->bytes + offset * OVC_CHUNK, row->size - offset * OVC_CHUNK);
}
