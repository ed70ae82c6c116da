#include "cli/progress.h"

#include "base/report.h"
#include "os/thread.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define TICK_SECONDS 0.2

/* In a log, lines come at once, and then ever more rarely, down to one in this many seconds. */
#define LONGEST_SILENCE 30.0

struct progress {
  const struct stats *stats;
  struct thread_group thread;
  struct monitor monitor;
  bool is_finished;
  bool redraws;
  double start;
};

struct status {
  const char *phase;
  uint64_t bytes;
  double fraction; /* of the phase; 0 if unknown */
};

static double ratio(uint64_t part, uint64_t whole) {
  return part > 0 && part <= whole ? (double)part / (double)whole : 0;
}

static struct status read_status(const struct stats *stats) {
  const char *const streaming = stats->streaming;
  const enum sort_phase phase = stats->sort.phase;
  if (streaming || phase == PHASE_RUNS)
    return (struct status){streaming ? streaming : "reading", stats->counters.bytes_in,
                           ratio(stats->counters.bytes_in, stats->expected_bytes)};
  const double fraction = ratio(stats->sort.merged_weight, stats->sort.merge_weight);
  return phase == PHASE_FINAL_MERGE ? (struct status){"writing", stats->counters.bytes_out, fraction}
                                    : (struct status){"merging runs", stats->sort.merged_weight, fraction};
}

static void print_status(const struct progress *progress, struct status status, double seconds, bool is_last) {
  char left[64] = ", time left unknown";
  if (is_last)
    (void)snprintf(left, sizeof left, ", 0 s left, took %.1f s", seconds);
  else if (status.fraction > 0)
    (void)snprintf(left, sizeof left, ", %.0f%%, %.0f s left", 100 * status.fraction,
                   seconds * (1 - status.fraction) / status.fraction);
  const double megabytes = (double)status.bytes / 1e6;
  /* The cursor goes back to the start, so that an error message covers the line. */
  (void)fprintf(stderr, "%s: %s: %.1f MB, %.1f MB/s%s%s%c", report_program_name(), status.phase, megabytes,
                seconds > 0 ? megabytes / seconds : 0, left, progress->redraws ? "\033[K" : "",
                progress->redraws && !is_last ? '\r' : '\n');
}

static void report(void *context, size_t number) {
  (void)number;
  struct progress *const progress = context;
  struct status before = read_status(progress->stats);
  double phase_start = progress->start;
  double due = 0;
  monitor_enter(&progress->monitor);
  while (!progress->is_finished) {
    const struct status status = read_status(progress->stats);
    const double now = thread_clock();
    const double age = now - progress->start;
    const bool is_new_phase = status.phase != before.phase || status.bytes < before.bytes;
    if (is_new_phase) phase_start = now - TICK_SECONDS / 2;
    if (progress->redraws || age >= due || status.phase != before.phase) {
      print_status(progress, status, now - phase_start, false);
      due = age + (age < 1 ? 1 : age < LONGEST_SILENCE ? age : LONGEST_SILENCE);
    }
    before = status;
    monitor_wait_at_most(&progress->monitor, TICK_SECONDS);
  }
  monitor_leave(&progress->monitor);
}

struct progress *progress_start(const struct stats *stats) {
  struct progress *const progress = memory_allocate(sizeof *progress);
  *progress = (struct progress){
      .stats = stats, .monitor = MONITOR_INITIALIZER, .redraws = isatty(STDERR_FILENO), .start = thread_clock()};
  thread_group_start(&progress->thread, 1, report, progress);
  return progress;
}

void progress_finish(struct progress *progress) {
  monitor_enter(&progress->monitor);
  progress->is_finished = true;
  monitor_notify(&progress->monitor);
  monitor_leave(&progress->monitor);
  thread_group_join(&progress->thread);
  print_status(progress, (struct status){"done", progress->stats->counters.bytes_in, 1},
               thread_clock() - progress->start, true);
  free(progress);
}
