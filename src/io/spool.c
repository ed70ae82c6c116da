#include "io/spool.h"

#include "base/checksum.h"

struct batch_header {
  uint64_t size;
  uint64_t checksum;
};

void spool_add(struct spool *spool, struct span item) {
  if (spool->newest.size > spool->memory / 2) {
    const struct batch_header header = {spool->newest.size, checksum_of_temp(buffer_span(&spool->newest), 0)};
    temp_file_append(&spool->file, (struct span){(const uint8_t *)&header, sizeof header});
    temp_file_append(&spool->file, buffer_span(&spool->newest));
    spool->newest.size = 0;
  }
  buffer_append32(&spool->newest, (uint32_t)item.size);
  buffer_append(&spool->newest, item);
}

void spool_rewind(struct spool *spool) {
  spool->next_batch = 0;
  spool->unread.size = 0;
  spool->reads_newest = false;
}

static struct span read_batch(struct spool *spool) {
  struct batch_header header;
  temp_file_read(&spool->file, &header, sizeof header, spool->next_batch);
  if (header.size > spool->file.size - spool->next_batch) temp_file_report_damage(&spool->file);
  const struct span batch = {buffer_reserve(&spool->batch, (size_t)header.size), (size_t)header.size};
  temp_file_read(&spool->file, spool->batch.bytes, batch.size, spool->next_batch + sizeof header);
  if (checksum_of_temp(batch, 0) != header.checksum) temp_file_report_damage(&spool->file);
  spool->next_batch += sizeof header + batch.size;
  return batch;
}

bool spool_next(struct spool *spool, struct span *item) {
  if (spool->unread.size == 0 && !spool->reads_newest) {
    spool->reads_newest = spool->next_batch == spool->file.size;
    spool->unread = spool->reads_newest ? buffer_span(&spool->newest) : read_batch(spool);
  }
  if (spool->unread.size == 0) return false;
  *item = (struct span){spool->unread.bytes + sizeof(uint32_t), bytes_load32(spool->unread.bytes)};
  spool->unread = span_after(spool->unread, sizeof(uint32_t) + item->size);
  return true;
}

void spool_clear(struct spool *spool) {
  temp_file_close(&spool->file);
  spool->newest.size = 0;
}

void spool_release(struct spool *spool) {
  spool_clear(spool);
  buffer_release(&spool->newest);
  buffer_release(&spool->batch);
}
