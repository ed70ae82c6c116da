#include "plan/job.h"

void job_init(struct job *job, const struct plan *plan, struct inputs *inputs, struct counters *counters) {
  *job = (struct job){.plan = plan,
                      .inputs = inputs,
                      .counters = counters,
                      .fault = FINDING_INITIALIZER,
                      .unread_cell = FINDING_INITIALIZER};
}

void job_release(struct job *job) {
  finding_release(&job->fault);
  finding_release(&job->unread_cell);
}

struct chunk_reader_setup job_reader_setup(struct job *job, size_t first_file, size_t count) {
  const struct plan *const plan = job->plan;
  /* Lines are counted only where a message may have to name one. */
  const bool checks_order = plan->merges || !job_spec_await_all_input(plan->spec);
  return (struct chunk_reader_setup){.open = inputs_open,
                                     .context = job->inputs,
                                     .first_file = first_file,
                                     .file_count = count,
                                     .counts_lines = plan->can_fail || checks_order,
                                     .fault = &job->fault,
                                     .bytes_read = &job->counters->bytes_in,
                                     .timer = &job->counters->reading};
}
