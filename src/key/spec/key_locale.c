#include "key/spec/key_locale.h"

#include "format/dialect.h"

#include <ctype.h>
#include <langinfo.h>
#include <limits.h>
#include <locale.h>
#include <stdlib.h>
#include <wchar.h>
#include <wctype.h>

static int compare_months(const void *a, const void *b) {
  return strcmp(((const struct month_name *)a)->name, ((const struct month_name *)b)->name);
}

void key_locale_read_months(struct key_locale *locale) {
  for (int month = 0; month < MONTHS; month++) {
    char *const name = locale->months[month].name;
    size_t size = 0;
    for (const char *at = nl_langinfo(ABMON_1 + month); *at && size + 1 < MONTH_NAME_CAPACITY; at++)
      if (!byte_is_blank((uint8_t)*at)) name[size++] = (char)locale->upper[(uint8_t)*at];
    name[size] = '\0';
    locale->months[month].number = (uint8_t)(month + 1);
  }
  qsort(locale->months, MONTHS, sizeof *locale->months, compare_months);
}

void key_locale_read_characters(struct key_locale *locale) {
  locale->has_wide_characters = MB_CUR_MAX > 1;
  for (int byte = 0; byte < 256; byte++) {
    locale->upper[byte] = (uint8_t)toupper(byte);
    locale->is_printable[byte] = isprint(byte);
    locale->is_dictionary[byte] = isalnum(byte) || byte_is_blank((uint8_t)byte);
  }
}

void key_locale_init(struct key_locale *locale) {
  *locale = (struct key_locale){0};
  const char *const point = nl_langinfo(RADIXCHAR);
  locale->point_is_one_byte = strlen(point) == 1;
  locale->decimal_point = locale->point_is_one_byte ? (uint8_t)*point : '.';
  const char *const separator = nl_langinfo(THOUSEP);
  locale->thousands_separator = strlen(separator) == 1 ? (uint8_t)*separator : NO_SEPARATOR;
  const char *const name = setlocale(LC_COLLATE, NULL);
  locale->is_c = !name || strcmp(name, "C") == 0 || strcmp(name, "POSIX") == 0;
  locale->collation = locale->is_c ? NULL : collation_create();
}

struct span key_locale_fold(struct span text, struct buffer *folded) {
  folded->size = 0;
  (void)buffer_reserve(folded, text.size);
  while (text.size > 0) {
    /* In Turkish, the upper case of i is not ASCII. */
    const uint8_t byte = text.bytes[0];
    if (byte < 0x80 && byte != 'i') {
      buffer_append_byte(folded, byte_is_letter(byte) ? byte & 0xdf : byte);
      text = span_after(text, 1);
      continue;
    }
    mbstate_t state = {0};
    wchar_t character;
    const size_t size = mbrtowc(&character, (const char *)text.bytes, text.size, &state);
    char *const out = (char *)buffer_reserve(folded, MB_LEN_MAX);
    const size_t written = size <= text.size ? wcrtomb(out, (wchar_t)towupper((wint_t)character), &state) : SIZE_MAX;
    if (written == SIZE_MAX) *out = (char)byte;
    folded->size += written == SIZE_MAX ? 1 : written;
    text = span_after(text, written == SIZE_MAX ? 1 : size);
  }
  return buffer_span(folded);
}

void key_locale_release(struct key_locale *locale) { free(locale->collation); }
