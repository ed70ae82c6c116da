#include "base/report.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Messages are built on the stack, since one of them says that memory ran out. Longer ones are cut. */
enum { MESSAGE_CAPACITY = 6000, ESCAPE_SIZE = 4 };

static const char *program_name = "ovcsort";

/* Never released, so that only the first of several failing threads speaks. */
static pthread_mutex_t failure_lock = PTHREAD_MUTEX_INITIALIZER;
static report_cleanup *_Atomic failure_cleanup;

void report_set_program_name(const char *name) { program_name = name; }
const char *report_program_name(void) { return program_name; }

/* True for an ASCII control byte and for both bytes of a C1 control in UTF-8. */
static bool is_control(const unsigned char *text, size_t at) {
  if (text[at] < ' ' || text[at] == 0x7f) return true;
  if (text[at] == 0xc2) return text[at + 1] >= 0x80 && text[at + 1] <= 0x9f;
  return at > 0 && text[at - 1] == 0xc2 && text[at] >= 0x80 && text[at] <= 0x9f;
}

static void print_escaped(const char *message) {
  const unsigned char *text = (const unsigned char *)message;
  char line[MESSAGE_CAPACITY];
  size_t size = 0;
  for (size_t at = 0; text[at] && size + ESCAPE_SIZE + 2 < sizeof line; at++) {
    if (is_control(text, at))
      size += (size_t)snprintf(line + size, ESCAPE_SIZE + 1, "\\x%02x", text[at]);
    else
      line[size++] = message[at];
  }
  line[size++] = '\n';
  (void)fwrite(line, 1, size, stderr); /* There is nowhere to report a failure to report. */
}

__attribute__((format(printf, 3, 0))) static void print_message(int error, const char *advice, const char *format,
                                                                va_list arguments) {
  char body[MESSAGE_CAPACITY - 1000];
  char message[MESSAGE_CAPACITY];
  (void)vsnprintf(body, sizeof body, format, arguments);
  (void)snprintf(message, sizeof message, "%.300s: %s%s%.100s%s%.500s%s", program_name, body, error ? ": " : "",
                 error ? strerror(error) : "", advice ? " (" : "", advice ? advice : "", advice ? ")" : "");
  print_escaped(message);
}

struct excerpt report_excerpt(struct span text) {
  struct excerpt excerpt;
  const size_t room = sizeof excerpt.text - ESCAPE_SIZE - sizeof "...";
  size_t size = 0;
  size_t at = 0;
  for (; at < text.size && size < room; at++) {
    if (text.bytes[at] == '\0')
      size += (size_t)snprintf(excerpt.text + size, ESCAPE_SIZE + 1, "\\x00");
    else
      excerpt.text[size++] = (char)text.bytes[at];
  }
  (void)snprintf(excerpt.text + size, sizeof "...", "%s", at < text.size ? "..." : "");
  return excerpt;
}

void report_verbatim(const char *label, struct span text, uint8_t terminator) {
  if (isatty(STDERR_FILENO)) {
    report_warning("%s%s", label, report_excerpt(text).text);
    return;
  }
  (void)fprintf(stderr, "%s: %s", program_name, label);
  (void)fwrite(text.bytes, 1, text.size, stderr);
  (void)fputc(terminator, stderr);
}

void report_warning(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  print_message(0, NULL, format, arguments);
  va_end(arguments);
}

void report_set_cleanup(report_cleanup *cleanup) { failure_cleanup = cleanup; }

_Noreturn static void exit_after_failure(void) {
  report_cleanup *const cleanup = failure_cleanup;
  if (cleanup) cleanup();
  _exit(STATUS_FAILURE);
}

void report_failure(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  pthread_mutex_lock(&failure_lock);
  print_message(0, NULL, format, arguments);
  va_end(arguments);
  exit_after_failure();
}

void report_system_failure(int error, const char *advice, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  pthread_mutex_lock(&failure_lock);
  print_message(error, advice, format, arguments);
  va_end(arguments);
  exit_after_failure();
}
