#include "ovc/row.h"

int row_compare_tied(const struct row_order *order, const struct row *a, const struct row *b) {
  const int result = order->compare_payloads(order->context, row_payload(a), row_payload(b));
  return result ? result : memcmp(a->bytes + a->key_end, b->bytes + b->key_end, ROW_SEQUENCE_SIZE);
}

int row_compare(const struct row_order *order, const struct row *a, const struct row *b) {
  const int result = bytes_compare(row_key(a), row_key(b));
  return result == 0 && order->kind == ROW_COMPARED ? row_compare_tied(order, a, b) : result;
}

void row_copy_assign(struct row_copy *copy, const struct row *row) {
  copy->exists = row != NULL;
  if (!row) return;
  buffer_assign(&copy->storage, (struct span){row->bytes, row->size});
  copy->row = *row;
  copy->row.bytes = copy->storage.bytes;
}

void row_copy_lower_to_group_start(struct row_copy *copy) {
  struct row *const row = &copy->row;
  const uint32_t mark = row_group_mark(row);
  const size_t payload_size = row_group_payload(row).size;
  row->key_size = row->key_end = row_group_key_size(row);
  memset(copy->storage.bytes + row->key_end, 0, ROW_SEQUENCE_SIZE);
  copy->storage.size = row->key_end + ROW_SEQUENCE_SIZE + payload_size;
  buffer_append_byte(&copy->storage, 0);
  buffer_append32(&copy->storage, mark);
  row->bytes = copy->storage.bytes;
  row->size = (uint32_t)copy->storage.size;
}
