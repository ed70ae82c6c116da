#include "io/compression.h"

#include "base/report.h"

#define FORMATS(X) X(gzip_compression) X(zstd_compression) X(xz_compression) X(bzip2_compression)

#define DECLARE(format) extern const struct compression_format format;
#define LIST(format) &(format),
FORMATS(DECLARE)
static const struct compression_format *const formats[] = {FORMATS(LIST)};

const struct compression_format *compression_format_at(size_t number) {
  return number < COUNT_OF(formats) ? formats[number] : NULL;
}

bool compression_magic_agrees(struct span start, const char *magic, size_t size) {
  return memcmp(start.bytes, magic, size_min(start.size, size)) == 0;
}

const struct compression_format *compression_of_source(struct source *source) {
  for (size_t i = 0; i < COUNT_OF(formats); i++) {
    for (size_t wanted = 1;;) {
      const struct span start = source_peek(source, wanted);
      if (start.size < wanted || !formats[i]->may_start(start)) break;
      if (start.size >= formats[i]->magic_size) return formats[i];
      wanted = start.size + 1;
    }
  }
  return NULL;
}

const struct compression_format *compression_of_name(const char *name) {
  const char *const suffix = name ? strrchr(name, '.') : NULL;
  for (size_t i = 0; suffix && i < COUNT_OF(formats); i++)
    for (const char *const *known = formats[i]->suffixes; *known; known++)
      if (strcmp(suffix, *known) == 0) return formats[i];
  return NULL;
}

void compression_list(struct buffer *out, bool lists_suffixes) {
  const char *words[COUNT_OF(formats) * COUNT_OF(formats[0]->suffixes)];
  size_t count = 0;
  for (size_t i = 0; i < COUNT_OF(formats); i++) {
    if (!lists_suffixes) words[count++] = formats[i]->name;
    for (const char *const *suffix = formats[i]->suffixes; lists_suffixes && *suffix; suffix++)
      words[count++] = *suffix;
  }
  buffer_append_choices(out, words, count);
}

void compression_require(const struct compression_format *format, const char *name) {
  if (!format->inflate)
    report_failure("%s: this needs %s, but the program was built without %s (use a pipe through %s)", name,
                   format->name, format->library, format->name);
}
