#include "cli/arguments.h"

#include "base/report.h"
#include "os/resources.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

/* The arithmetic of shares stays within 64 bits up to this many. */
enum { MOST_SHARES = 1000000 };

bool argument_take_number(const char **text, size_t *number) {
  const char *at = *text;
  while (isspace((unsigned char)*at)) at++;
  at += *at == '+';
  if (!byte_is_digit((uint8_t)*at)) return false;
  for (*number = 0; byte_is_digit((uint8_t)*at); at++)
    if (__builtin_mul_overflow(*number, 10, number) || __builtin_add_overflow(*number, *at - '0', number))
      *number = SIZE_MAX;
  *text = at;
  return true;
}

size_t argument_number(const char *option, const char *text, size_t least) {
  const char *rest = text;
  size_t number = 0;
  if (!argument_take_number(&rest, &number) || *rest || number < least)
    report_failure("%s needs a whole number of at least %zu, not '%s'", option, least, text);
  return number;
}

size_t argument_memory_size(const char *text) {
  static const char units[] = "bKMGTPEZYRQ";
  const char *rest = text;
  size_t size = 1;
  const bool has_number = argument_take_number(&rest, &size);
  const bool is_percent = has_number && *rest == '%';
  const char *const unit = strchr(units, !*rest ? 'K' : strchr("kmgt", *rest) ? *rest - ('a' - 'A') : *rest);
  if ((!unit && !is_percent) || (*rest && rest[1]) || (!has_number && (!*rest || *rest == 'b')))
    report_failure("-S needs a size such as 512M, 2G or 50%%, not '%s'", text);
  bool is_too_large =
      size == SIZE_MAX || (is_percent && __builtin_mul_overflow(size, resources_physical_memory() / 100, &size));
  for (const char *step = units; unit && step < unit; step++) is_too_large |= __builtin_mul_overflow(size, KIB, &size);
  if (is_too_large) report_failure("the size '%s' for -S is too large", text);
  return size_max(size, 1);
}

uint64_t argument_file_size(const char *option, const char *text) {
  static const char units[] = "bKMGTP";
  const char *rest = text;
  size_t size = 0;
  const bool has_number = argument_take_number(&rest, &size);
  const char *const unit = *rest ? strchr(units, strchr("kmgt", *rest) ? *rest - ('a' - 'A') : *rest) : units;
  if (!has_number || size == 0 || !unit || (*rest && rest[1]))
    report_failure("%s needs a size in bytes, or one such as 500K, 100M or 2G, not '%s'", option, text);
  for (const char *step = units; step < unit; step++)
    if (__builtin_mul_overflow(size, KIB, &size)) return UINT64_MAX;
  return size;
}

uint64_t argument_seed(const char *text) {
  char *end = NULL;
  errno = 0;
  const uint64_t seed = strtoull(text, &end, 10);
  if (!byte_is_digit((uint8_t)*text) || *end || errno == ERANGE)
    report_failure("--seed needs a whole number from 0 to %" PRIu64 ", not '%s'", UINT64_MAX, text);
  return seed;
}

uint8_t argument_separator(const char *text) {
  if (strcmp(text, "\\n") == 0) return '\n';
  if (strcmp(text, "\\0") == 0) return '\0';
  if (strcmp(text, "\\t") == 0) return '\t';
  if (strlen(text) != 1) report_failure("-t needs a separator of one byte, or \\t, \\n or \\0, not '%s'", text);
  return (uint8_t)*text;
}

uint8_t argument_character(const char *option, const char *text) {
  if (strcmp(text, "none") == 0) return 0;
  if (strlen(text) != 1 || *text == '\n' || *text == '\r')
    report_failure("%s needs one byte that is no line end, or none, not '%s'", option, text);
  return (uint8_t)*text;
}

struct share argument_share(const char *option, const char *text) {
  struct share share = {0};
  const char *rest = text;
  if (!argument_take_number(&rest, &share.number) || *rest++ != '/' || !argument_take_number(&rest, &share.count) ||
      *rest || share.number < 1 || share.number > share.count || share.count > MOST_SHARES)
    report_failure("%s needs I/N, with I from 1 to N and N at most %d, not '%s'", option, MOST_SHARES, text);
  return share;
}

void argument_refuse_word(const char *option, struct span text, const char *const *words) {
  struct buffer list = {0};
  size_t count = 0;
  while (words[count]) count++;
  buffer_append_choices(&list, words, count);
  report_warning("%s takes %s, not '%s'", option, buffer_string(&list), report_excerpt(text).text);
  /* For these two, GNU sort has the status that otherwise means disorder. */
  _Exit(strcmp(option, "--sort") == 0 || strcmp(option, "--check") == 0 ? STATUS_DISORDER : STATUS_FAILURE);
}

size_t argument_word(const char *option, struct span text, const char *const *words) {
  size_t found = 0;
  size_t matches = 0;
  for (size_t i = 0; words[i]; i++) {
    if (span_equal(span_of_string(words[i]), text)) return i;
    if (!span_starts_with(span_of_string(words[i]), text)) continue;
    found = i;
    matches++;
  }
  if (matches == 1) return found;
  argument_refuse_word(option, text, words);
}

void argument_compression(const char *text, struct temp_options *temp) {
  const struct span word = span_first(span_of_string(text), strcspn(text, ":"));
  temp->compression =
      (enum compression)argument_word("--compress-temp", word, (const char *const[]){"auto", "none", "zstd", NULL});
  temp->level = 1;
  if (!text[word.size]) return;
  const char *rest = text + word.size + 1;
  const bool negative = *rest == '-';
  size_t level = 0;
  rest += negative;
  if (temp->compression != COMPRESS_ZSTD || !argument_take_number(&rest, &level) || *rest || level == 0 ||
      level > (size_t)(negative ? -codec_lowest_level() : codec_highest_level()))
    report_failure(
        "--compress-temp takes a level only as zstd:1 to zstd:%d, or a negative one for more speed, not '%s'",
        codec_highest_level(), text);
  temp->level = negative ? -(int)level : (int)level;
}

struct compression_choice argument_output_compression(const char *text) {
  enum { MOST_FORMATS = 8 };
  const char *names[MOST_FORMATS + 1] = {0};
  for (size_t i = 0; i < MOST_FORMATS && compression_format_at(i); i++) names[i] = compression_format_at(i)->name;
  const struct span word = span_first(span_of_string(text), strcspn(text, ":"));
  const struct compression_format *const format =
      compression_format_at(argument_word("--compress-output", word, names));
  if (!text[word.size]) return (struct compression_choice){format, format->default_level};
  const char *rest = text + word.size + 1;
  size_t level = 0;
  if (!argument_take_number(&rest, &level) || *rest || level < (size_t)format->lowest_level ||
      level > (size_t)format->highest_level)
    report_failure("--compress-output=%s takes a level from %d to %d, not '%s'", format->name, format->lowest_level,
                   format->highest_level, text + word.size + 1);
  return (struct compression_choice){format, (int)level};
}
