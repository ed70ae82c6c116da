/* No number's key outgrows its bound; a cell's key is that of the plain number which its value prints as; and a word
 * gives its line back. */
#include "key/type/number.h"
#include "agg/decimal.h"
#include "key/type/key_type.h"
#include "target.h"

static void check_cell(struct span text, uint8_t mark, const struct key_locale *locale) {
  struct cell_number number;
  if (cell_number_read(text, &(struct notation){.decimal_mark = mark}, &number) != CELL_VALUE || number.is_infinite)
    return;
  enum { KEY, SCRATCH, VALUE, PRINTED, PLAIN_KEY, BUFFERS };
  struct buffer buffers[BUFFERS] = {{0}};
  cell_number_append_key(&buffers[KEY], &number, &buffers[SCRATCH]);
  decimal_append(&buffers[VALUE], &number);
  decimal_print(&buffers[PRINTED], buffer_span(&buffers[VALUE]), '.');
  uint8_t *const key = buffer_reserve(&buffers[PLAIN_KEY], encoding_bound(buffers[PRINTED].size));
  assert(span_equal(buffer_span(&buffers[KEY]),
                    span_between(key, encode_number(key, buffer_span(&buffers[PRINTED]), locale))));
  for (size_t i = 0; i < BUFFERS; i++) buffer_release(&buffers[i]);
}

static void check_word(const struct word_codec *codec, struct span line) {
  const struct word_format format = {codec, 0, '.', '\n'};
  struct buffer text = {0};
  buffer_print(&text, "%0*d", WORD_LINE_LOOKBACK, 1);
  buffer_append(&text, line);
  const uint32_t end = (uint32_t)text.size;
  buffer_append_byte(&text, format.terminator);
  uint64_t word;
  uint8_t written[WORD_LONGEST_LINE + BYTES_PADDING];
  if (codec->read(&format, (struct word_lines){text.bytes, WORD_LINE_LOOKBACK, &end, 1}, &word))
    assert(span_equal(span_between(written, codec->write(&format, &word, 1, written)),
                      span_after(buffer_span(&text), WORD_LINE_LOOKBACK)));
  buffer_release(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const struct key_locale locale = {.decimal_point = '.', .point_is_one_byte = true, .thousands_separator = ','};
  struct buffer copy = target_copy(data, size);
  struct buffer key = {0};
  struct buffer scratch = {0};
  const struct span text = buffer_span(&copy);
  uint8_t *const out = buffer_reserve(&key, encoding_bound(size));
  const struct key_environment environment = {.locale = &locale};
  struct key_context context = {.environment = &environment};
  for (size_t i = 0; key_type_at(i); i++) {
    const struct key_type *const type = key_type_at(i);
    const uint8_t *const end = type->encode ? type->encode(out, text, &context) : NULL;
    assert(!end || (end > out && end <= out + encoding_bound(size)));
    for (size_t codec = 0; type->word_codecs && type->word_codecs[codec]; codec++)
      check_word(type->word_codecs[codec], text);
    const struct key cell_key = {.type = type->for_cells, .notation.decimal_mark = '.'};
    scratch.size = 0;
    if (type->for_cells && cell_result_has_key(type->for_cells->append(&scratch, text, &cell_key, &context)))
      assert(scratch.size > 0);
  }
  key_context_release(&context);
  check_cell(text, '.', &locale);
  check_cell(text, ',', &locale);
  buffer_release(&copy);
  buffer_release(&key);
  buffer_release(&scratch);
  return 0;
}
