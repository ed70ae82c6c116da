/* Threads. Every use of them is an optimization: work goes on, with fewer, when they cannot be started. */
#ifndef OVCSORT_OS_THREAD_H
#define OVCSORT_OS_THREAD_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A lock, and a condition that is signalled whenever what it guards has changed. */
struct monitor {
  pthread_mutex_t mutex;
  pthread_cond_t changed;
};

#define MONITOR_INITIALIZER ((struct monitor){PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER})

static inline void monitor_enter(struct monitor *monitor) { pthread_mutex_lock(&monitor->mutex); }
/* For a monitor that is held only for a moment: tries a while before it sleeps. */
void monitor_enter_eagerly(struct monitor *monitor);
static inline void monitor_leave(struct monitor *monitor) { pthread_mutex_unlock(&monitor->mutex); }
static inline void monitor_wait(struct monitor *monitor) { pthread_cond_wait(&monitor->changed, &monitor->mutex); }
void monitor_wait_at_most(struct monitor *monitor, double seconds);
static inline void monitor_notify(struct monitor *monitor) { pthread_cond_broadcast(&monitor->changed); }

/* Wakes one thread that waits in a monitor, where monitor_notify would wake dozens that have nothing to do. */
struct bell {
  pthread_cond_t rung;
};

#define BELL_INITIALIZER ((struct bell){PTHREAD_COND_INITIALIZER})

static inline void bell_wait(struct bell *bell, struct monitor *monitor) {
  pthread_cond_wait(&bell->rung, &monitor->mutex);
}
static inline void bell_ring(struct bell *bell) { pthread_cond_signal(&bell->rung); }

/* Lets threads through one at a time, in the order of their tickets, which are numbered from 0. */
struct turnstile {
  struct monitor monitor;
  _Atomic uint64_t next;
  struct turnstile_waiter *waiters;
};

#define TURNSTILE_INITIALIZER ((struct turnstile){.monitor = MONITOR_INITIALIZER})

void turnstile_enter(struct turnstile *turnstile, uint64_t ticket);
void turnstile_leave(struct turnstile *turnstile);

/* Threads that run one function. All zero is an empty team. */
struct team {
  struct team_member *members;
  size_t size; /* how many really started */
};

typedef void team_work(void *context, size_t number);

/* Starts up to `wanted` threads, numbered from 1, with signals blocked. Number 0 is left for the caller. */
void team_start(struct team *team, size_t wanted, team_work *work, void *context);

void team_join(struct team *team);

/* Runs `work` on the calling thread and on up to `threads` - 1 others, and waits for them all. */
void team_run(size_t threads, team_work *work, void *context);

/* Runs `work` once for each number below `count`: all at once, or in turn where threads cannot be started. */
void team_run_each(size_t count, team_work *work, void *context);

/* Seconds on a clock that never steps. */
double thread_clock(void);

/* How often this thread has had to wait, as against losing its core to another. */
long thread_times_slept(void);

#endif
