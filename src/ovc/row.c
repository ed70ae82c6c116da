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
