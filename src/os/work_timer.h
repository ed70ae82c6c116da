/* Adds up the processor time that any threads spend on one step. Waiting does not count. */
#ifndef OVCSORT_OS_WORK_TIMER_H
#define OVCSORT_OS_WORK_TIMER_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

/* All zero is a timer that is off, and costs no system call. */
struct work_timer {
  bool is_on;
  atomic_uint_least64_t nanoseconds;
};

/* Returns what the same thread is to give to work_timer_stop. */
static inline uint64_t work_timer_start(const struct work_timer *timer) {
  struct timespec used = {0};
  if (timer->is_on) (void)clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
  return (uint64_t)used.tv_sec * 1000000000 + (uint64_t)used.tv_nsec;
}

static inline void work_timer_stop(struct work_timer *timer, uint64_t start) {
  if (timer->is_on) timer->nanoseconds += work_timer_start(timer) - start;
}

#endif
