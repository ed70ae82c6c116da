#include "os/filter.h"

#include "base/memory.h"
#include "base/report.h"
#include "os/child.h"
#include "os/fd.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { FEED_SIZE = 32 * 1024, NO_DESCRIPTOR = -1 };

static const char advice[] = "check the program and the space in the temp folder, or leave out --compress-program";

struct filter {
  const char *program;
  struct child child;
  int input;                     /* the program's, or NO_DESCRIPTOR once closed */
  int output;                    /* likewise */
  struct temp_file *destination; /* of a compressing program's output; else NULL */
  const struct temp_file *file;  /* that a program with -d is fed from */
  uint64_t position;             /* of what it is fed next */
  uint64_t end;
};

static void close_end(int *descriptor) {
  if (*descriptor != NO_DESCRIPTOR) (void)close(*descriptor); /* A pipe has no late errors. */
  *descriptor = NO_DESCRIPTOR;
}

/* Returns 0 or an errno value. */
static int spawn(struct filter *filter, bool expands, int input, int output) {
  char *const arguments[] = {memory_format("%s", filter->program), expands ? (char[]){"-d"} : NULL, NULL};
  const int error = child_start(&filter->child, arguments, input, output);
  free(arguments[0]);
  return error;
}

static struct filter *start(const char *program, bool expands, int *error) {
  struct filter *const filter = memory_allocate(sizeof *filter);
  int input[2] = {NO_DESCRIPTOR, NO_DESCRIPTOR};
  int output[2] = {NO_DESCRIPTOR, NO_DESCRIPTOR};
  const bool piped =
      pipe2(input, O_CLOEXEC) == 0 && pipe2(output, O_CLOEXEC) == 0 && fcntl(input[1], F_SETFL, O_NONBLOCK) == 0;
  *filter = (struct filter){.program = program, .input = input[1], .output = output[0]};
  *error = piped ? spawn(filter, expands, input[0], output[1]) : errno;
  close_end(&input[0]);
  close_end(&output[1]);
  if (*error == 0) return filter;
  close_end(&filter->input);
  close_end(&filter->output);
  free(filter);
  return NULL;
}

struct filter *filter_start_into(const char *program, struct temp_file *file, int *error) {
  struct filter *const filter = start(program, false, error);
  if (filter) filter->destination = file;
  return filter;
}

struct filter *filter_start_from(const char *program, const struct temp_file *file, uint64_t start_at, uint64_t end) {
  int error = 0;
  struct filter *const filter = start(program, true, &error);
  if (!filter) report_system_failure(error, advice, "cannot run '%s -d'", program);
  filter->file = file;
  filter->position = start_at;
  filter->end = end;
  return filter;
}

static int await_status(struct filter *filter) {
  close_end(&filter->input);
  close_end(&filter->output);
  int status = 0;
  const int error = child_wait(&filter->child, &status);
  if (error) report_system_failure(error, advice, "cannot wait for '%s'", filter->program);
  return status;
}

static void require_success(struct filter *filter) {
  const int status = await_status(filter);
  if (WIFSIGNALED(status))
    report_failure("'%s' was killed by signal %d (%s)", filter->program, WTERMSIG(status), advice);
  if (status != 0) report_failure("'%s' failed with status %d (%s)", filter->program, WEXITSTATUS(status), advice);
}

_Noreturn static void report_early_end(struct filter *filter) {
  require_success(filter);
  report_failure("'%s' stopped before the end of its data (%s)", filter->program, advice);
}

/* A program that has died must give an error, not the silent SIGPIPE that a closed output gives. */
static ssize_t write_to_program(struct filter *filter, struct span text) {
  sigset_t broken_pipe;
  sigset_t before;
  sigemptyset(&broken_pipe);
  sigaddset(&broken_pipe, SIGPIPE);
  pthread_sigmask(SIG_BLOCK, &broken_pipe, &before);
  const ssize_t count = write(filter->input, text.bytes, text.size);
  const int error = count < 0 ? errno : 0;
  /* A write that is cut short by the program's death raises the signal too. */
  if (count != (ssize_t)text.size) (void)sigtimedwait(&broken_pipe, NULL, &(struct timespec){0});
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  if (error == EPIPE) report_early_end(filter);
  if (error && error != EINTR && error != EAGAIN)
    report_system_failure(error, advice, "cannot write to '%s'", filter->program);
  return error ? 0 : count;
}

struct readiness {
  bool takes_input;
  bool has_output;
};

static struct readiness await_program(const struct filter *filter) {
  struct pollfd ends[] = {{.fd = filter->input, .events = POLLOUT}, {.fd = filter->output, .events = POLLIN}};
  if (poll(ends, COUNT_OF(ends), -1) < 0 && errno != EINTR)
    report_system_failure(errno, advice, "cannot wait for '%s'", filter->program);
  return (struct readiness){ends[0].revents != 0, ends[1].revents != 0};
}

static size_t read_from_program(const struct filter *filter, uint8_t *bytes, size_t size) {
  const ssize_t count = fd_read(filter->output, bytes, size);
  if (count < 0) report_system_failure(errno, advice, "cannot read from '%s'", filter->program);
  return (size_t)count;
}

/* The program does not write to the temp file itself, since it could not go on past a limit on file sizes. */
static void store_output(struct filter *filter) {
  uint8_t bytes[FEED_SIZE];
  const size_t count = read_from_program(filter, bytes, sizeof bytes);
  if (count == 0) close_end(&filter->output);
  temp_file_append(filter->destination, (struct span){bytes, count});
}

void filter_write(struct filter *filter, struct span text) {
  while (text.size > 0) {
    const struct readiness ready = await_program(filter);
    if (ready.takes_input) text = span_after(text, (size_t)write_to_program(filter, text));
    if (ready.has_output) store_output(filter);
  }
}

static void feed(struct filter *filter) {
  uint8_t bytes[FEED_SIZE];
  const size_t size = size_min(sizeof bytes, (size_t)(filter->end - filter->position));
  temp_file_read(filter->file, bytes, size, filter->position);
  filter->position += (uint64_t)write_to_program(filter, (struct span){bytes, size});
  if (filter->position == filter->end) close_end(&filter->input);
}

/* Feeds the program until it has output. Returns 0 at the end of that. */
static size_t read_some(struct filter *filter, uint8_t *bytes, size_t size) {
  while (filter->input != NO_DESCRIPTOR) {
    const struct readiness ready = await_program(filter);
    if (ready.takes_input) feed(filter);
    if (ready.has_output) break;
  }
  return read_from_program(filter, bytes, size);
}

void filter_read(struct filter *filter, void *bytes, size_t size) {
  for (size_t done = 0, count; done < size; done += count)
    if ((count = read_some(filter, (uint8_t *)bytes + done, size - done)) == 0) report_early_end(filter);
}

void filter_finish(struct filter *filter) {
  if (filter->destination) {
    close_end(&filter->input);
    while (filter->output != NO_DESCRIPTOR) store_output(filter);
  }
  uint8_t surplus;
  if (filter->output != NO_DESCRIPTOR && read_some(filter, &surplus, 1) > 0)
    report_failure("'%s -d' gave back more than was compressed (%s)", filter->program, advice);
  require_success(filter);
  free(filter);
}

void filter_abandon(struct filter *filter) {
  child_kill(&filter->child);
  (void)await_status(filter);
  free(filter);
}
