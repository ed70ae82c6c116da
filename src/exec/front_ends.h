/* Runs the front end that the strategy names. All have one interface: they bring the job's inputs, in order, to a
 * consumer. */
#ifndef OVCSORT_EXEC_FRONT_ENDS_H
#define OVCSORT_EXEC_FRONT_ENDS_H

#include "op/consumer.h"
#include "plan/job.h"
#include "sort/sorter.h"

/* Returns the front end that has done the work. That is another only if word rows proved not to suit. A check has no
 * consumer. */
enum front_end front_end_run(struct job *job, const struct sort_job *sort, const struct row_consumer *consumer);

#endif
