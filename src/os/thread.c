#include "os/thread.h"

#include "base/memory.h"
#include "os/signals.h"

#include <sched.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

/* Nothing recurses deeply, and the usual 8 MiB a thread would exhaust a limited address space. */
#define STACK_SIZE (512 * KIB)

void monitor_enter_eagerly(struct monitor *monitor) {
  enum { TRIES = 200 }; /* about as long as falling asleep and being woken */
  for (size_t tries = 0; tries < TRIES; tries++)
    if (pthread_mutex_trylock(&monitor->mutex) == 0) return;
  monitor_enter(monitor);
}

void monitor_wait_at_most(struct monitor *monitor, double seconds) {
  const long second = 1000000000;
  struct timespec end = {0};
  (void)clock_gettime(CLOCK_REALTIME, &end);
  const long nanoseconds = end.tv_nsec + (long)(seconds * (double)second);
  end = (struct timespec){end.tv_sec + nanoseconds / second, nanoseconds % second};
  (void)pthread_cond_timedwait(&monitor->changed, &monitor->mutex, &end);
}

struct ticket_lock_waiter {
  struct ticket_lock_waiter *next;
  uint64_t ticket;
  turn_work *work; /* or NULL */
  void *context;
  enum { WAITING, BEING_SERVED, SERVED } state;
  struct condition condition;
};

/* Returns false if another thread has taken the turn for this one. */
static bool await_turn(struct ticket_lock *ticket_lock, uint64_t ticket, turn_work *work, void *context) {
  /* The turn before mostly ends sooner than this thread could fall asleep and be woken. */
  enum { YIELDS = 40 };
  for (size_t tries = 0; tries < YIELDS && ticket_lock->next + 1 == ticket; tries++) (void)sched_yield();
  monitor_enter_eagerly(&ticket_lock->monitor);
  struct ticket_lock_waiter waiter = {ticket_lock->waiters, ticket, work, context, WAITING, CONDITION_INITIALIZER};
  ticket_lock->waiters = &waiter;
  while (waiter.state == BEING_SERVED || (waiter.state == WAITING && ticket_lock->next != ticket))
    condition_wait(&waiter.condition, &ticket_lock->monitor);
  struct ticket_lock_waiter **link = &ticket_lock->waiters;
  while (*link != &waiter) link = &(*link)->next;
  *link = waiter.next;
  monitor_leave(&ticket_lock->monitor);
  return waiter.state == WAITING;
}

static void end_turn(struct ticket_lock *ticket_lock, bool serves) {
  monitor_enter_eagerly(&ticket_lock->monitor);
  for (;;) {
    const uint64_t ticket = ++ticket_lock->next;
    struct ticket_lock_waiter *waiter = ticket_lock->waiters;
    while (waiter && waiter->ticket != ticket) waiter = waiter->next;
    if (!waiter) break;
    if (serves && waiter->work) {
      waiter->state = BEING_SERVED;
      monitor_leave(&ticket_lock->monitor);
      (void)waiter->work(waiter->context);
      monitor_enter_eagerly(&ticket_lock->monitor);
      waiter->state = SERVED;
    }
    condition_signal(&waiter->condition);
    if (waiter->state == WAITING) break;
  }
  monitor_leave(&ticket_lock->monitor);
}

void ticket_lock_enter(struct ticket_lock *ticket_lock, uint64_t ticket) {
  (void)await_turn(ticket_lock, ticket, NULL, NULL);
}

void ticket_lock_leave(struct ticket_lock *ticket_lock) { end_turn(ticket_lock, false); }

void ticket_lock_do(struct ticket_lock *ticket_lock, uint64_t ticket, turn_work *work, void *context) {
  if (await_turn(ticket_lock, ticket, work, context)) end_turn(ticket_lock, work(context));
}

struct thread_group_member {
  pthread_t thread;
  thread_group_work *work;
  void *context;
  size_t number;
};

static void *run_member(void *argument) {
  const struct thread_group_member *member = argument;
  member->work(member->context, member->number);
  return NULL;
}

static bool start_member(struct thread_group_member *member) {
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0) return false;
  (void)pthread_attr_setstacksize(&attributes, STACK_SIZE); /* The default size works too. */
  const bool started = pthread_create(&member->thread, &attributes, run_member, member) == 0;
  pthread_attr_destroy(&attributes);
  return started;
}

void thread_group_start(struct thread_group *threads, size_t wanted, thread_group_work *work, void *context) {
  *threads = (struct thread_group){0};
  if (wanted == 0) return;
  threads->members = memory_allocate_zeroed(wanted, sizeof *threads->members);
  const sigset_t mask = signals_block(); /* A new thread inherits its creator's mask. */
  for (; threads->size < wanted; threads->size++) {
    struct thread_group_member *member = &threads->members[threads->size];
    *member = (struct thread_group_member){.work = work, .context = context, .number = threads->size + 1};
    if (!start_member(member)) break;
  }
  signals_restore(&mask);
}

void thread_group_join(struct thread_group *threads) {
  for (size_t i = 0; i < threads->size; i++) pthread_join(threads->members[i].thread, NULL);
  free(threads->members);
  *threads = (struct thread_group){0};
}

void thread_group_run(size_t count, thread_group_work *work, void *context) {
  if (count == 0) return;
  struct thread_group threads;
  thread_group_start(&threads, count - 1, work, context);
  work(context, 0);
  for (size_t number = threads.size + 1; number < count; number++) work(context, number);
  thread_group_join(&threads);
}

double thread_clock(void) {
  struct timespec now = {0};
  (void)clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

long thread_times_slept(void) {
  struct rusage usage;
  return getrusage(RUSAGE_THREAD, &usage) == 0 ? usage.ru_nvcsw : 0;
}
