/* Any key that parses lies within the record that it is applied to. The input is a key, a newline and a record. */
#include "cli/key_syntax.h"
#include "target.h"

static void apply(const struct key *key, struct span record, int separator) {
  struct fields fields = {.dialect = {.separator = separator, .terminator = '\n', .format = &text_format},
                          .wanted = key_fields_needed(key)};
  fields_split(&fields, record);
  const struct span text = key_locate(key, &fields);
  assert(text.bytes >= record.bytes && span_end(text) <= span_end(record));
  fields_release(&fields);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const size_t split = span_find((struct span){data, size}, '\n');
  struct buffer specification = target_copy(data, split);
  struct buffer record = target_copy(data + split, size - split);
  const char *const text = buffer_string(&specification);
  struct key key;
  for (int form = 0; form < 3; form++) {
    const bool parses =
        form < 2 ? !key_syntax_parse(text, form, &key)
                 : *text && key_syntax_parse_old_start(text + 1, &key) && key_syntax_parse_old_end(text + 1, &key);
    if (!parses) continue;
    assert(!key.name.bytes || span_end(key.name) <= span_end(buffer_span(&specification)));
    apply(&key, buffer_span(&record), ':');
    apply(&key, buffer_span(&record), SEPARATOR_BLANKS);
  }
  buffer_release(&specification);
  buffer_release(&record);
  return 0;
}
