#include "cli/statistics.h"

#include "base/report.h"
#include "base/work_count.h"
#include "os/fd.h"
#include "os/resources.h"

#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

struct figure {
  const char *name;
  uint64_t value;
};

static void add_name(struct buffer *out, const char *name, bool json) {
  if (json) {
    buffer_print(out, "%s\"%s\":", out->size > 0 ? "," : "{", name);
    return;
  }
  const size_t start = out->size;
  buffer_print(out, "%-28s", name);
  for (uint8_t *at = out->bytes + start; at < out->bytes + out->size; at++) *at = *at == '_' ? ' ' : *at;
}

static uint64_t microseconds(double seconds) { return (uint64_t)(seconds * 1e6); }

void statistics_print(const struct stats *stats, enum statistics_format format, double seconds) {
  const struct sort_statistics *const sort = &stats->sort;
  const struct figure counts[] = {{"records_in", stats->counters.records_in + stats->counters.records_dropped},
                                  {"records_out", stats->counters.records_out},
                                  {"bytes_in", stats->counters.bytes_in},
                                  {"bytes_out", stats->counters.bytes_out},
                                  {"initial_runs", sort->initial_runs},
                                  {"merge_passes", sort->merge_passes},
                                  {"temp_bytes_written", sort->temp_bytes_written + stats->counters.spooled_bytes},
                                  {"threads", stats->threads},
                                  {"memory_limit_bytes", stats->memory},
                                  {"peak_memory_bytes", resources_peak_memory()}};
  const struct figure times[] = {{"run_generation_seconds", microseconds(sort->seconds[PHASE_RUNS])},
                                 {"intermediate_merge_seconds", microseconds(sort->seconds[PHASE_INTERMEDIATE_MERGES])},
                                 {"final_merge_seconds", microseconds(sort->seconds[PHASE_FINAL_MERGE])},
                                 {"total_seconds", microseconds(seconds)},
                                 {"serial_read_seconds", stats->counters.reading.nanoseconds / 1000},
                                 {"serial_plan_seconds", sort->planning.nanoseconds / 1000},
                                 {"serial_write_seconds", stats->counters.writing.nanoseconds / 1000}};
  const bool json = format == STATISTICS_JSON;
  struct buffer out = {0};
  for (size_t i = 0; i < COUNT_OF(counts); i++) {
    add_name(&out, counts[i].name, json);
    buffer_print(&out, "%" PRIu64 "%s", counts[i].value, json ? "" : "\n");
  }
  add_name(&out, "strategy", json);
  buffer_print(&out, json ? "\"%s\"" : "%s\n", stats->strategy);
  if (OVCSORT_CHECKED && json) buffer_print(&out, ",\"counted_work\":%" PRIu64, (uint64_t)work_count);
  /* Not with %f, whose decimal point is the locale's. */
  for (size_t i = 0; i < COUNT_OF(times); i++) {
    add_name(&out, times[i].name, json);
    buffer_print(&out, "%" PRIu64 ".%06" PRIu64 "%s", times[i].value / 1000000, times[i].value % 1000000,
                 json ? "" : "\n");
  }
  if (json) buffer_print(&out, "}\n");
  if (!fd_write_all(STDERR_FILENO, buffer_span(&out)))
    report_system_failure(errno, NULL, "cannot write the statistics");
  buffer_release(&out);
}
