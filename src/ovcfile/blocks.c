#include "ovcfile/blocks.h"

#include "format/scanner.h"
#include "ovcfile/varint.h"

#include <stdlib.h>

/* Like bytes compress better together, so a block is a few streams. */
enum row_stream { ROW_OFFSETS, ROW_SIZES, ROW_TEXT, ROW_STREAMS };
enum column_stream { RUN_LENGTHS, RUN_VALUES, STREAMS_PER_COLUMN };
enum rest_stream { REST_SIZES, REST_TEXT };

static size_t stream_count(const struct key_columns *columns, enum section_kind kind) {
  return kind == SECTION_ROWS ? ROW_STREAMS : STREAMS_PER_COLUMN * (columns->count + 1);
}

struct block_encoder {
  const struct key_columns *columns;
  struct buffer *values; /* of the record at hand */
  struct buffer *values_before;
  size_t *run_starts;
  struct buffer *streams;
  size_t most_streams;
  struct buffer body;
};

struct block_encoder *block_encoder_create(const struct key_columns *columns) {
  struct block_encoder *const encoder = memory_allocate_private(sizeof *encoder);
  encoder->columns = columns;
  encoder->values = memory_allocate_private((columns->count + 1) * sizeof *encoder->values);
  encoder->values_before = memory_allocate_private((columns->count + 1) * sizeof *encoder->values_before);
  encoder->run_starts = memory_allocate_private((columns->count + 1) * sizeof *encoder->run_starts);
  encoder->most_streams = size_max(ROW_STREAMS, stream_count(columns, SECTION_COLUMNS));
  encoder->streams = memory_allocate_private(encoder->most_streams * sizeof *encoder->streams);
  return encoder;
}

static void free_buffers(struct buffer *buffers, size_t count) {
  for (size_t i = 0; i < count; i++) buffer_release(&buffers[i]);
  free(buffers);
}

void block_encoder_destroy(struct block_encoder *encoder) {
  free_buffers(encoder->values, encoder->columns->count + 1);
  free_buffers(encoder->values_before, encoder->columns->count + 1);
  free_buffers(encoder->streams, encoder->most_streams);
  buffer_release(&encoder->body);
  free(encoder->run_starts);
  free(encoder);
}

/* Splits the record and returns its offset. This goes by the bytes, since equal keys may be spelled differently. */
static size_t take_record(struct block_encoder *encoder, struct span record, bool is_first) {
  if (encoder->columns->count == 0) return 0;
  struct buffer *const before = encoder->values;
  encoder->values = encoder->values_before;
  encoder->values_before = before;
  key_columns_split(encoder->columns, record, encoder->values);
  size_t offset = 0;
  while (!is_first && offset < encoder->columns->count &&
         bytes_compare(buffer_span(&encoder->values[offset]), buffer_span(&before[offset])) == 0)
    offset++;
  return offset;
}

static void add_row(struct buffer *streams, struct span record, struct span before, size_t offset) {
  const size_t shared = bytes_mismatch(record.bytes, before.bytes, 0, size_min(record.size, before.size));
  varint_put(&streams[ROW_OFFSETS], offset);
  varint_put(&streams[ROW_SIZES], shared);
  varint_put(&streams[ROW_SIZES], record.size - shared);
  buffer_append_quickly(&streams[ROW_TEXT], span_after(record, shared));
}

static void end_runs(struct block_encoder *encoder, size_t offset, size_t row) {
  for (size_t column = offset; column < encoder->columns->count; column++) {
    if (row > 0)
      varint_put(&encoder->streams[STREAMS_PER_COLUMN * column + RUN_LENGTHS], row - encoder->run_starts[column]);
    encoder->run_starts[column] = row;
  }
}

static void add_to_columns(struct block_encoder *encoder, size_t offset, size_t row) {
  const size_t count = encoder->columns->count;
  end_runs(encoder, offset, row);
  for (size_t column = offset; column <= count; column++) {
    struct buffer *const streams = &encoder->streams[STREAMS_PER_COLUMN * column];
    varint_put(&streams[column < count ? (size_t)RUN_VALUES : (size_t)REST_SIZES], encoder->values[column].size);
    buffer_append_quickly(&streams[column < count ? (size_t)RUN_VALUES : (size_t)REST_TEXT],
                          buffer_span(&encoder->values[column]));
  }
}

struct span block_encode(struct block_encoder *encoder, enum section_kind kind, struct span text) {
  const size_t streams = stream_count(encoder->columns, kind);
  for (size_t i = 0; i < streams; i++) encoder->streams[i].size = 0;
  struct scanner scanner;
  scanner_start(&scanner, &encoder->columns->dialect, text);
  size_t rows = 0;
  for (struct span record, before = span_first(text, 0); scanner_next_line(&scanner, &record);
       before = record, rows++) {
    const size_t offset = take_record(encoder, record, rows == 0);
    if (kind == SECTION_ROWS)
      add_row(encoder->streams, record, before, offset);
    else
      add_to_columns(encoder, offset, rows);
  }
  if (kind == SECTION_COLUMNS) end_runs(encoder, 0, rows);
  encoder->body.size = 0;
  varint_put(&encoder->body, rows);
  varint_put(&encoder->body, text.size);
  for (size_t i = 0; i < streams; i++) varint_put_text(&encoder->body, buffer_span(&encoder->streams[i]));
  return buffer_span(&encoder->body);
}

void block_encode_single(struct span record, struct buffer *body) {
  struct buffer sizes = {0};
  varint_put(&sizes, 0);
  varint_put(&sizes, record.size);
  varint_put(body, 1);
  varint_put(body, record.size + 1);
  varint_put_text(body, (struct span){(const uint8_t[BYTES_PADDING + 1]){0}, 1}); /* its offset */
  varint_put_text(body, buffer_span(&sizes));
  varint_put_text(body, record);
  buffer_release(&sizes);
}

struct decoding {
  const struct key_columns *columns;
  struct varint_reader *streams;
  size_t rows;
  size_t end; /* what the text's size must come to */
  struct buffer *text;
  struct buffer *offsets;
};

static ALWAYS_INLINE void end_record(const struct decoding *decoding, size_t offset) {
  buffer_append_byte(decoding->text, decoding->columns->dialect.terminator);
  if (decoding->offsets) buffer_append32(decoding->offsets, (uint32_t)offset);
}

static bool decode_rows(const struct decoding *decoding) {
  struct varint_reader *const streams = decoding->streams;
  struct buffer *const text = decoding->text;
  size_t size_before = 0;
  size_t row = 0;
  for (; row < decoding->rows && text->size < decoding->end; row++) {
    const size_t keys = varint_get_size(&streams[ROW_OFFSETS], row > 0 ? decoding->columns->count : 0);
    const size_t shared = varint_get_size(&streams[ROW_SIZES], size_before);
    const struct span rest =
        varint_get_bytes(&streams[ROW_TEXT], varint_get_size(&streams[ROW_SIZES], RECORD_SIZE_LIMIT));
    uint8_t *const at = buffer_reserve(text, shared);
    if (shared > 0) memcpy(at, at - size_before - 1, shared);
    text->size += shared;
    buffer_append_quickly(text, rest);
    end_record(decoding, keys);
    size_before = shared + rest.size;
  }
  return row == decoding->rows;
}

struct run_cursor {
  struct span value;
  size_t end; /* the row after its last */
};

static bool decode_columns(const struct decoding *decoding) {
  const size_t count = decoding->columns->count;
  struct varint_reader *const rest = &decoding->streams[STREAMS_PER_COLUMN * count];
  struct run_cursor *const runs = memory_allocate_zeroed(count, sizeof *runs);
  struct span *const values = memory_allocate_zeroed(count + 1, sizeof *values);
  bool valid = count > 0;
  size_t row = 0;
  for (; valid && row < decoding->rows && decoding->text->size < decoding->end; row++) {
    size_t offset = 0;
    for (; offset < count && runs[offset].end > row; offset++) values[offset] = runs[offset].value;
    for (size_t column = offset; column < count; column++) {
      struct varint_reader *const streams = &decoding->streams[STREAMS_PER_COLUMN * column];
      valid &= runs[column].end == row;
      runs[column].end = row + varint_get_size(&streams[RUN_LENGTHS], decoding->rows - row);
      values[column] = runs[column].value = varint_get_text(&streams[RUN_VALUES]);
    }
    values[count] = varint_get_bytes(&rest[REST_TEXT], varint_get_size(&rest[REST_SIZES], RECORD_SIZE_LIMIT));
    key_columns_join(decoding->columns, values, decoding->text);
    end_record(decoding, offset);
  }
  free(values);
  free(runs);
  return valid && row == decoding->rows;
}

bool block_decode(const struct key_columns *columns, enum section_kind kind, struct span body, struct buffer *text,
                  struct buffer *offsets) {
  struct varint_reader in = {.rest = body};
  const size_t streams = stream_count(columns, kind);
  struct decoding decoding = {.columns = columns,
                              .streams = memory_allocate_zeroed(streams, sizeof *decoding.streams),
                              .text = text,
                              .offsets = offsets};
  decoding.rows = varint_get_size(&in, size_min(body.size, BLOCK_TEXT_SIZE));
  decoding.end = text->size + varint_get_size(&in, BLOCK_TEXT_SIZE + RECORD_SIZE_LIMIT + 1);
  (void)buffer_reserve(text, body.size); /* Growing for the terminator of a long record would copy it. */
  for (size_t i = 0; i < streams; i++) decoding.streams[i].rest = varint_get_text(&in);
  bool valid = varint_is_finished(&in) && decoding.rows > 0 &&
               (kind == SECTION_ROWS ? decode_rows(&decoding) : decode_columns(&decoding));
  for (size_t i = 0; i < streams; i++) valid &= varint_is_finished(&decoding.streams[i]);
  free(decoding.streams);
  return valid && text->size == decoding.end;
}
