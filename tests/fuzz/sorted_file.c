/* The reader of sorted files, behind the checksums that would turn nearly every input away. Any bytes are tried as a
 * description, an index and a block; and, taken as records, they must come back from both forms of block. */
#include "format/scanner.h"
#include "ovcfile/blocks.h"
#include "ovcfile/index.h"
#include "ovcfile/metadata.h"
#include "target.h"

static void check_blocks(const struct key_columns *columns, enum section_kind kind, struct span bytes) {
  struct buffer text = {0};
  struct buffer offsets = {0};
  if (block_decode(columns, kind, bytes, &text, &offsets)) assert(text.size > 0 && text.bytes[text.size - 1] == '\n');
  const struct span records = span_first(bytes, scanner_whole_size(&columns->dialect, bytes, 0));
  struct block_encoder *const encoder = block_encoder_create(columns);
  text.size = 0;
  assert(records.size == 0 || (block_decode(columns, kind, block_encode(encoder, kind, records), &text, NULL) &&
                               span_equal(buffer_span(&text), records)));
  block_encoder_destroy(encoder);
  buffer_release(&text);
  buffer_release(&offsets);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  struct buffer bytes = target_copy(data, size);
  struct metadata *const metadata = metadata_read(buffer_span(&bytes), 1 + size % 2);
  if (metadata) {
    struct key_columns columns = key_columns_make(&metadata->ordering, &metadata->header.dialect);
    key_columns_release(&columns);
    metadata_destroy(metadata);
  }
  struct index index = {0};
  (void)index_read(&index, buffer_span(&bytes));
  index_release(&index);

  struct key keys[] = {{.first_field = 2, .last_field = 3},
                       {.first_field = 0, .last_field = size % 2 ? KEY_TO_END : 0}};
  const struct ordering ordering = {.keys = keys, .key_count = 1 + size / 2 % 2};
  const struct dialect formats[] = {
      {.separator = SEPARATOR_BLANKS, .terminator = '\n', .format = &text_format},
      {.separator = ',', .terminator = '\n', .format = &text_format},
      {.separator = ',', .terminator = '\n', .format = &csv_format, .quoting.quote = '"', .trims_cr = true}};
  for (size_t i = 0; i < COUNT_OF(formats); i++) {
    struct key_columns columns = key_columns_make(&ordering, &formats[i]);
    check_blocks(&columns, SECTION_ROWS, buffer_span(&bytes));
    check_blocks(&columns, SECTION_COLUMNS, buffer_span(&bytes));
    key_columns_release(&columns);
  }
  buffer_release(&bytes);
  return 0;
}
