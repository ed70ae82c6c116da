#include "format/record_format.h"

static const struct record_format *const formats[] = {
    &text_format,
    &csv_format,
    &jsonl_format,
};

const struct record_format *record_format_by_id(uint64_t id) {
  for (size_t i = 0; i < COUNT_OF(formats); i++)
    if (formats[i]->id == id) return formats[i];
  return NULL;
}

struct dialect dialect_of_lines(uint8_t terminator) {
  struct dialect dialect = {.separator = SEPARATOR_BLANKS, .terminator = terminator};
  dialect_set_format(&dialect, &text_format);
  return dialect;
}
