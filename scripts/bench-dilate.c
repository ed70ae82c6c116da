/* bench-dilate CORES PROGRAM [ARGUMENT]...: estimates how many of CORES cores a threaded program could keep busy, and
 * writes that as the last word on stderr. It needs root.
 *
 * Threads that share one core fairly behave like threads with a core each, slowed down by their number. So the program
 * is pinned to one core and sampled: CPU time that is spent while R threads can run counts as 1/R of that time. Locks,
 * turns and stragglers all show, the kernel's too. Memory bandwidth, shared cache lines and waits for devices do not,
 * and a thread that spins counts as busy. Sampling slows code that lives in the cache, which flatters it. */
#include <dirent.h>
#include <fcntl.h>
#include <sched.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* The sampler runs on the program's core, and so also makes the threads take turns this often. */
enum { PAUSE_NANOSECONDS = 100000, MOST_THREADS = 4096 };

static _Noreturn void fail(const char *what) {
  perror(what);
  exit(2);
}

/* Each thread's stays open, since opening it for each sample would take longer than the pause. */
static int stat_file(DIR *tasks, const char *name) {
  static long ids[MOST_THREADS];
  static int files[MOST_THREADS];
  static size_t count;
  const long id = strtol(name, NULL, 10);
  for (size_t i = 0; i < count; i++)
    if (ids[i] == id) return files[i];
  if (count == MOST_THREADS) fail("bench-dilate: too many threads");
  char path[300];
  (void)snprintf(path, sizeof path, "%s/stat", name);
  ids[count] = id;
  return files[count++] = openat(dirfd(tasks), path, O_RDONLY);
}

static long count_runnable(DIR *tasks) {
  long runnable = 0;
  rewinddir(tasks);
  for (const struct dirent *task; (task = readdir(tasks));) {
    char text[64] = "";
    if (task->d_name[0] == '.' || pread(stat_file(tasks, task->d_name), text, sizeof text - 1, 0) <= 0) continue;
    const char *const name_end = strrchr(text, ')');
    runnable += name_end && name_end[2] == 'R';
  }
  return runnable;
}

/* With the shortest time slice there is (Linux 6.12), a woken thread waits about as long as on a core of its own. */
static _Noreturn void run(char **command) {
  struct {
    uint32_t size, policy;
    uint64_t flags;
    int32_t nice;
    uint32_t priority;
    uint64_t runtime, deadline, period;
  } request = {.size = sizeof request, .runtime = PAUSE_NANOSECONDS};
  if (syscall(SYS_sched_setattr, 0, &request, 0) != 0) perror("bench-dilate");
  (void)execvp(*command, command);
  fail(*command);
}

int main(int argc, char **argv) {
  if (argc < 3) {
    (void)fputs("usage: bench-dilate CORES PROGRAM [ARGUMENT]...\n", stderr);
    return 2;
  }
  const long cores = strtol(argv[1], NULL, 10);
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET((size_t)sched_getcpu(), &one);
  const pid_t child = sched_setaffinity(0, sizeof one, &one) == 0 ? fork() : -1;
  if (child == 0) run(argv + 2);

  char path[64];
  (void)snprintf(path, sizeof path, "/proc/%d/task", child);
  DIR *const tasks = opendir(path);
  clockid_t clock;
  if (!tasks || clock_getcpuclockid(child, &clock) != 0 ||
      sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){1}) != 0)
    fail("bench-dilate (it needs root)");

  double cpu = 0;
  double simulated = 0;
  int status = 0;
  while (waitpid(child, &status, WNOHANG) == 0) {
    (void)nanosleep(&(struct timespec){0, PAUSE_NANOSECONDS}, NULL);
    struct timespec now;
    if (clock_gettime(clock, &now) != 0) continue;
    const long runnable = count_runnable(tasks);
    const long busy = runnable > cores ? cores : runnable;
    const double spent = (double)now.tv_sec + (double)now.tv_nsec / 1e9 - cpu;
    cpu += spent;
    simulated += spent / (double)(busy > 0 ? busy : 1);
  }
  (void)fprintf(stderr, "busy cores: %.2f\n", cpu / simulated);
  return status != 0;
}
