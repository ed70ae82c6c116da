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

/* A further condition variable in a monitor. It wakes one thread, where monitor_notify would wake dozens with nothing
 * to do. */
struct condition {
  pthread_cond_t signalled;
};

#define CONDITION_INITIALIZER ((struct condition){PTHREAD_COND_INITIALIZER})

static inline void condition_wait(struct condition *condition, struct monitor *monitor) {
  pthread_cond_wait(&condition->signalled, &monitor->mutex);
}
static inline void condition_signal(struct condition *condition) { pthread_cond_signal(&condition->signalled); }

/* Lets threads through one at a time, in the order of their tickets, which are numbered from 0. */
struct ticket_lock {
  struct monitor monitor;
  _Atomic uint64_t next;
  struct ticket_lock_waiter *waiters;
};

#define TICKET_LOCK_INITIALIZER ((struct ticket_lock){.monitor = MONITOR_INITIALIZER})

void ticket_lock_enter(struct ticket_lock *ticket_lock, uint64_t ticket);
void ticket_lock_leave(struct ticket_lock *ticket_lock);

/* Returns whether its thread is free to do the turns of others next. */
typedef bool turn_work(void *context);

/* Has the work done in the ticket's turn. If this thread is asleep by then, the one before does it, since waking a
 * thread takes longer than most turns, and would hold up all later ones. */
void ticket_lock_do(struct ticket_lock *ticket_lock, uint64_t ticket, turn_work *work, void *context);

/* Threads that run one function. All zero is an empty thread group. */
struct thread_group {
  struct thread_group_member *members;
  size_t size; /* how many really started */
};

typedef void thread_group_work(void *context, size_t number);

/* Starts up to `wanted` threads, numbered from 1, with signals blocked. Number 0 is left for the caller. */
void thread_group_start(struct thread_group *threads, size_t wanted, thread_group_work *work, void *context);

void thread_group_join(struct thread_group *threads);

/* Runs `work` once for each number below `count`: all at once, or in turn where threads cannot be started. */
void thread_group_run(size_t count, thread_group_work *work, void *context);

/* Seconds on a clock that never steps. */
double thread_clock(void);

/* How often this thread has had to wait, as against losing its core to another. */
long thread_times_slept(void);

#endif
