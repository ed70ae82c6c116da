#include "base/report.h"
#include "cli/debug_warnings.h"
#include "cli/options.h"
#include "cli/progress.h"
#include "cli/statistics.h"
#include "exec/execute.h"
#include "os/fd.h"

#include <errno.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  if (argc > 0) report_set_program_name(argv[0]);
  fd_guard_standard_descriptors();

  (void)signal(SIGXFSZ, SIG_IGN); /* A file size limit is then a write error like any other. */
  errno = 0;
  const bool locale_is_set = setlocale(LC_ALL, "") != NULL;
  if (!locale_is_set && errno == ENOMEM) memory_exhausted(); /* Going on without the locale would change the order. */

  struct options options;
  options_parse(&options, argc, argv);
  const struct job_spec *const spec = &options.spec;
  if (spec->debug) debug_warnings_print(spec, locale_is_set);

  const bool is_timed = spec->statistics != STATISTICS_NONE;
  struct stats stats = {.counters = {.reading.is_on = is_timed, .writing.is_on = is_timed},
                        .sort = {.is_timed = is_timed, .planning.is_on = is_timed}};
  const double start = sort_statistics_clock(&stats.sort);
  struct progress *const progress = spec->shows_progress && !spec->explains ? progress_start(&stats) : NULL;
  execute(spec, &stats);
  if (progress) progress_finish(progress);
  if (spec->statistics && !spec->explains) statistics_print(&stats, spec->statistics, thread_clock() - start);
  options_release(&options);
  if (!OVCSORT_CHECKED) _Exit(STATUS_SUCCESS); /* Nothing is buffered. Only a leak checker needs the exit handlers. */
  return STATUS_SUCCESS;
}
