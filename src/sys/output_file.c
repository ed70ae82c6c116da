#include "sys/output_file.h"

#include "sys/io.h"
#include "sys/memory.h"
#include "sys/report.h"
#include "sys/temp_file.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/xattr.h>
#include <time.h>
#include <unistd.h>

#define COPY_SIZE (256 * KIB)
#define LARGEST_ATTRIBUTE (64 * KIB)

static const char *advice_for(int error) {
  return error == ENOSPC || error == EDQUOT || error == EFBIG || error == EIO
             ? "free some space, or write elsewhere with -o"
             : NULL;
}

/* For a last message. */
static const char *label(const struct output_file *file) {
  return file->name ? memory_format("'%s'", file->name) : "standard output";
}

_Noreturn static void fail(const struct output_file *file, const char *action) {
  const int error = errno;
  if (file->stage < 0) report_system_failure(error, advice_for(error), "cannot %s %s", action, label(file));
  report_system_failure(error, "it is unchanged; free some space, or write elsewhere with -o",
                        "cannot %s the new contents of %s in '%s'", action, label(file), file->stage_folder);
}

void output_file_open(struct output_file *file, const char *name) {
  *file = (struct output_file){.name = name,

                               .descriptor = name ? io_open(name, O_WRONLY | O_CREAT, 0666) : STDOUT_FILENO,
                               .stage = -1};
  if (file->descriptor < 0 || fstat(file->descriptor, &file->status) != 0) fail(file, "open");
  file->needs_truncating = name && S_ISREG(file->status.st_mode) && file->status.st_size > 0;
}

bool output_file_is(const struct output_file *file, const struct stat *status) {
  return S_ISREG(status->st_mode) && status->st_dev == file->status.st_dev && status->st_ino == file->status.st_ino;
}

/* Access control lists and security labels are among these. */
static bool copy_attributes(int from, int to) {
  char *const names = memory_allocate(2 * LARGEST_ATTRIBUTE);
  char *const value = names + LARGEST_ATTRIBUTE;
  const ssize_t size = flistxattr(from, names, LARGEST_ATTRIBUTE);
  bool copied = size >= 0 || errno == ENOTSUP;
  (void)fremovexattr(to, "system.posix_acl_access"); /* One that it took from its folder, if any. */
  for (const char *name = names; copied && name - names < size; name += strlen(name) + 1) {
    const ssize_t value_size = fgetxattr(from, name, value, LARGEST_ATTRIBUTE);
    copied = value_size >= 0 && fsetxattr(to, name, value, (size_t)value_size, 0) == 0;
  }
  free(names);
  return copied;
}

static bool copy_identity(const struct output_file *file, int to) {
  return fchown(to, file->status.st_uid, file->status.st_gid) == 0 && copy_attributes(file->descriptor, to) &&
         fchmod(to, file->status.st_mode & ALLPERMS) == 0;
}

void output_file_stage(struct output_file *file, const char *temp_folder) {
  file->needs_truncating = false;
  char *const path = file->name ? realpath(file->name, NULL) : NULL;
  if (file->name && !path && errno == ENOMEM) memory_exhausted();
  if (path) {
    file->stage_folder = memory_format("%.*s", (int)size_max(1, (size_t)(strrchr(path, '/') - path)), path);
    file->stage = temp_file_create(file->stage_folder);
    if (file->stage < 0 && errno != EACCES && errno != EPERM && errno != EROFS)
      report_system_failure(errno, "it is unchanged", "cannot make a file for the new contents of '%s'", file->name);
  }
  if (file->stage >= 0 && file->status.st_nlink == 1)
    file->real_path = path;
  else
    free(path);
  if (file->stage >= 0) return;
  free(file->stage_folder);
  file->stage_folder = memory_format("%s", temp_folder);
  struct temp_file stage;
  temp_file_open(&stage, temp_folder);
  file->stage = stage.descriptor;
}

static void truncate_once(struct output_file *file) {
  if (file->needs_truncating && ftruncate(file->descriptor, 0) != 0) fail(file, "truncate");
  file->needs_truncating = false;
}

static void write_output(void *context, struct span text) {
  struct output_file *const file = context;
  truncate_once(file);
  if (!io_write_all(file->stage >= 0 ? file->stage : file->descriptor, text)) fail(file, "write");
}

struct sink output_file_sink(struct output_file *file) {
  if (S_ISFIFO(file->status.st_mode)) io_widen_pipe(file->descriptor);
  return (struct sink){write_output, file};
}

/* Returns the bytes copied, or -1. */
static off_t copy_stage(const struct output_file *file, int to, uint8_t *buffer) {
  buffer = io_align(buffer, 0);
  for (off_t done = 0;;) {
    const ssize_t count = io_read_at(file->stage, buffer, COPY_SIZE, (uint64_t)done);
    if (count <= 0) return count < 0 ? -1 : done;
    if (!io_write_all(to, (struct span){buffer, (size_t)count})) return -1;
    done += count;
  }
}

/* Gives the stage's contents a name, durably, and returns a descriptor of the named file; or -1. A stage that was
 * made by unlinking cannot be linked again, and is copied. */
static int name_stage(const struct output_file *file, const char *path, uint8_t *buffer) {
  char link[64];
  (void)snprintf(link, sizeof link, "/proc/self/fd/%d", file->stage);
  if (fsync(file->stage) != 0) return -1;
  if (linkat(AT_FDCWD, link, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0) return file->stage;
  const int copy = io_open(path, O_WRONLY | O_CREAT | O_EXCL, 0600);
  if (copy < 0 || (copy_stage(file, copy, buffer) >= 0 && fsync(copy) == 0)) return copy;
  const int error = errno;
  (void)unlink(path);
  errno = error;
  return -1;
}

static bool is_worth_copying_in(int error) {
  return error == EBUSY || error == EXDEV || error == EPERM || error == EACCES || error == EINVAL || error == ENOTSUP;
}

static void copy_in_place(struct output_file *file, const char *safe_path, uint8_t *buffer) {
  const off_t size = copy_stage(file, file->descriptor, buffer);
  if (size < 0 || (file->name && ftruncate(file->descriptor, size) != 0) || fsync(file->descriptor) != 0) {
    const int error = errno;
    report_system_failure(error, NULL, "the whole result is safe in '%s', but cannot be copied to %s", safe_path,
                          label(file));
  }
  if (unlink(safe_path) != 0)
    report_system_failure(errno, NULL, "the output is complete, but its copy '%s' cannot be removed", safe_path);
}

/* Signals wait meanwhile, so that only SIGKILL can leave the named stage behind. */
static void commit_stage(struct output_file *file) {
  uint8_t *const buffer = memory_allocate(IO_ALIGNMENT + COPY_SIZE);
  char *const path =
      memory_format("%s/ovcsort-result-%ld-%08x", file->stage_folder, (long)getpid(), (unsigned)time(NULL));
  /* Giving the stage the file's identity takes memory, which must not run out once the stage has a name. */
  bool replaces = file->real_path && copy_identity(file, file->stage);
  if (file->real_path && !replaces && !is_worth_copying_in(errno)) fail(file, "set the owner and mode of");
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  const int named = name_stage(file, path, buffer);
  if (named < 0) fail(file, "save");
  replaces = replaces && (named == file->stage || copy_identity(file, named));
  if (replaces && rename(path, file->real_path) != 0) {
    const int error = errno;
    replaces = false;
    if (!is_worth_copying_in(error)) {
      (void)unlink(path);
      report_system_failure(error, "it is unchanged", "cannot replace %s", label(file));
    }
  }
  if (!replaces) copy_in_place(file, path, buffer);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  /* Both have been synchronized, so closing has nothing left to report. */
  if (named != file->stage) (void)close(named);
  (void)close(file->stage);
  file->stage = -1;
  free(path);
  free(buffer);
}

void output_file_close(struct output_file *file) {
  if (file->stage >= 0) commit_stage(file);
  truncate_once(file);
  if (!io_close(file->descriptor)) fail(file, "finish writing");

  free(file->real_path);
  free(file->stage_folder);
}

void output_close_standard(void) {
  if (ferror(stdout) || fclose(stdout) != 0) report_system_failure(errno, NULL, "cannot write standard output");
}
