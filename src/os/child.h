/* Child processes, run without a shell.
 *
 * None outlives a failure of this process: before it exits with status 2, it kills those that are running, or that
 * another thread is just starting, and waits for them. */
#ifndef OVCSORT_OS_CHILD_H
#define OVCSORT_OS_CHILD_H

#include <sys/types.h>

/* Must stay at its address from child_start to child_wait. */
struct child {
  pid_t process;
  struct child *next; /* in the list of those that are running */
};

/* Runs arguments[0], found by PATH, on these standard input and output descriptors. Returns 0 or an errno value. */
int child_start(struct child *child, char *const arguments[], int input, int output);

void child_kill(const struct child *child);

/* Waits for the child to end, and stores its status as waitpid gives it. Returns 0 or an errno value. */
int child_wait(struct child *child, int *status);

#endif
