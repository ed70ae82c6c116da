#include "ovcfile/index.h"

#include "ovcfile/varint.h"

#include <stdlib.h>

/* More entries cut a file more evenly, and make it larger. A small file gets one for each LEAST_STRIDE of text. */
enum { MOST_ENTRIES = 2048, FEWEST_ENTRIES = 8, LEAST_STRIDE = 256 };
#define MOST_RECORD_BYTES (512 * KIB)

/* Even the fewest entries must take little memory. The price is that a series of longer records is not cut. */
#define LONGEST_RECORD (128 * KIB)

static void thin(struct index *index) {
  size_t kept = 0;
  for (size_t i = 0; i < index->count; i++) {
    if (i % 2 == 0) {
      index->entries[kept++] = index->entries[i];
    } else {
      index->record_bytes -= index->entries[i].record.size;
      buffer_release(&index->entries[i].record);
    }
  }
  index->count = kept;
  index->stride = index->entries[kept - 1].position / size_max(kept - 1, 1);
}

static void append(struct index *index, uint64_t position, uint64_t block, struct span record) {
  index->entries = memory_grow(index->entries, &index->capacity, index->count + 1, sizeof *index->entries);
  struct index_entry *const entry = &index->entries[index->count++];
  *entry = (struct index_entry){.position = position, .block = block};
  buffer_append(&entry->record, record);
  index->record_bytes += record.size;
}

void index_add(struct index *index, uint64_t position, uint64_t block, struct span record) {
  if (record.size > LONGEST_RECORD) return;
  append(index, position, block, record);
  if (index->count > MOST_ENTRIES || (index->record_bytes > MOST_RECORD_BYTES && index->count > FEWEST_ENTRIES))
    thin(index);
  index->next_position =
      index->entries[index->count - 1].position + (index->stride > LEAST_STRIDE ? index->stride : LEAST_STRIDE);
}

void index_write(const struct index *index, struct buffer *out) {
  varint_put(out, index->text_size);
  varint_put(out, index->count);
  for (size_t i = 0; i < index->count; i++) {
    const struct index_entry *const entry = &index->entries[i];
    varint_put(out, entry->position - (i ? entry[-1].position : 0));
    varint_put(out, entry->block - (i ? entry[-1].block : 0));
    varint_put_text(out, buffer_span(&entry->record));
  }
}

bool index_read(struct index *index, struct span bytes) {
  struct varint_reader in = {.rest = bytes};
  index->text_size = varint_get(&in, INT64_MAX);
  uint64_t position = 0;
  uint64_t block = 0;
  for (size_t count = varint_get_size(&in, bytes.size); count > 0 && !in.failed; count--) {
    position += varint_get(&in, index->text_size - position);
    block += varint_get(&in, INT64_MAX - block);
    append(index, position, block, varint_get_text(&in));
  }
  return varint_is_finished(&in);
}

void index_release(struct index *index) {
  for (size_t i = 0; i < index->count; i++) buffer_release(&index->entries[i].record);
  free(index->entries);
  *index = (struct index){0};
}
