#include "format/finding.h"

#include "base/report.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { MESSAGE_CAPACITY = 2000 };

static bool is_earliest(const struct finding *finding, const struct chunk *chunk, const uint8_t *at) {
  return !finding->found || chunk->file < finding->file ||
         (chunk->file == finding->file && chunk_position_of(chunk, at) < finding->position);
}

bool finding_would_keep(struct finding *finding, const struct chunk *chunk, const uint8_t *at) {
  monitor_enter(&finding->monitor);
  const bool would = is_earliest(finding, chunk, at);
  monitor_leave(&finding->monitor);
  return would;
}

void finding_offer(struct finding *finding, const struct chunk *chunk, const uint8_t *at, const char *format, ...) {
  monitor_enter(&finding->monitor);
  if (is_earliest(finding, chunk, at)) {
    char text[MESSAGE_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    free(finding->message);
    finding->message =
        chunk->line ? memory_format("%s: %s %" PRIu64 ": %s", chunk->name,
                                    chunk->dialect.groups_lines ? "record" : "line", chunk_line_of(chunk, at), text)
                    : memory_format("%s: %s", chunk->name, text);
    finding->position = chunk_position_of(chunk, at);
    finding->file = chunk->file;
    finding->found = true;
  }
  monitor_leave(&finding->monitor);
}

void finding_fail_if_found(struct finding *finding) {
  if (!finding->found) return;
  monitor_enter(&finding->monitor);
  report_failure("%s", finding->message);
}

void finding_release(struct finding *finding) { free(finding->message); }
