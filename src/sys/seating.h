/* Keeps a team's threads on different cores.
 *
 * Linux may wake a thread on the core of the one that woke it, though other cores are idle, and leave both there for
 * tens of milliseconds. So each thread notes its core from time to time, and moves if it finds another's there. None
 * stays bound to a core. */
#ifndef OVCSORT_SYS_SEATING_H
#define OVCSORT_SYS_SEATING_H

#include <stddef.h>

/* Release it with free, once all have left. */
struct seating *seating_create(size_t threads);

struct seat {
  struct seating *seating; /* or NULL */
  size_t number;
  size_t pause; /* calls still to pass by. It doubles, since on a busy machine the scheduler knows best */
  size_t next_pause;
};

/* The calling thread has this number until it leaves. Returns the seat that it had, to which it then goes back. */
struct seat seating_take(struct seating *seating, size_t number);
void seating_leave(struct seat earlier);

/* To be called between pieces of work. It costs nanoseconds unless the thread moves, and does nothing without a seat.
 */
void seating_keep_apart(void);

#endif
