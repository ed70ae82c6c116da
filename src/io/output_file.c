#include "io/output_file.h"

#include "base/memory.h"
#include "base/report.h"
#include "io/stage.h"
#include "os/fd.h"
#include "os/signals.h"
#include "os/temp_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/xattr.h>
#include <time.h>
#include <unistd.h>

#define LARGEST_ATTRIBUTE (64 * KIB)

enum { PERMISSION_BITS = 07777 };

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

void output_file_open(struct output_file *file, const char *name, const char *temp_folder) {
  *file = (struct output_file){.name = name,
                               .temp_folder = temp_folder,
                               .descriptor = name ? fd_open(name, O_WRONLY | O_CREAT, 0666) : STDOUT_FILENO,
                               .monitor = MONITOR_INITIALIZER,
                               .stage = -1};
  if (file->descriptor < 0 || fstat(file->descriptor, &file->status) != 0) fail(file, "open");
}

static bool is_same_file(const struct stat *a, const struct stat *b) {
  return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool output_file_is_same(const struct output_file *a, const struct output_file *b) {
  return is_same_file(&a->status, &b->status) && !S_ISCHR(a->status.st_mode);
}

/* Access control lists and security labels are among these. */
static bool copy_attributes(int from, int to) {
  char *const names = memory_allocate(2 * LARGEST_ATTRIBUTE);
  char *const value = names + LARGEST_ATTRIBUTE;
  const ssize_t size = flistxattr(from, names, LARGEST_ATTRIBUTE);
  bool copied = size >= 0 || fd_is_unsupported(errno);
  (void)fremovexattr(to, "system.posix_acl_access"); /* One that it took from its folder, if any. */
  for (const char *name = names; copied && name - names < size; name += strlen(name) + 1) {
    const ssize_t value_size = fgetxattr(from, name, value, LARGEST_ATTRIBUTE);
    copied = value_size >= 0 && fsetxattr(to, name, value, (size_t)value_size, 0) == 0;
  }
  free(names);
  return copied;
}

/* A file system that cannot change owners or modes mostly gives all files the same ones, which is as good. */
static bool copy_identity(const struct output_file *file, int to) {
  const struct stat *const wanted = &file->status;
  struct stat given;
  if (fstat(to, &given) != 0) return false;
  const bool has_owner = given.st_uid == wanted->st_uid && given.st_gid == wanted->st_gid;
  if (fchown(to, wanted->st_uid, wanted->st_gid) != 0 && !(has_owner && fd_is_unsupported(errno))) return false;
  if (!copy_attributes(file->descriptor, to)) return false;
  return fchmod(to, wanted->st_mode & PERMISSION_BITS) == 0 ||
         (given.st_mode == wanted->st_mode && fd_is_unsupported(errno));
}

/* Beside the file if its folder can be written, else in the temp folder. */
static void create_stage(struct output_file *file) {
  char *const path = file->name ? realpath(file->name, NULL) : NULL;
  if (file->name && !path && errno == ENOMEM) memory_exhausted();
  if (path) {
    file->stage_folder = memory_format("%.*s", (int)size_max(1, (size_t)(strrchr(path, '/') - path)), path);
    file->stage = temp_file_try_create(file->stage_folder);
    if (file->stage >= 0) {
      file->real_path = path;
      return;
    }
    if (errno != EACCES && errno != EPERM && errno != EROFS && !fd_is_unsupported(errno))
      report_system_failure(errno, "it is unchanged", "cannot make a file for the new contents of '%s'", file->name);
  }
  free(path);
  free(file->stage_folder);
  file->stage_folder = memory_format("%s", file->temp_folder);
  file->stage = temp_file_create(file->temp_folder);
}

void output_file_protect_input(struct output_file *file, int input, const char *input_name) {
  if (!output_file_is_regular(file)) return;
  struct stat input_status;
  struct stat output_status;
  if (fstat(input, &input_status) != 0 || fstat(file->descriptor, &output_status) != 0)
    report_system_failure(errno, NULL, "cannot tell whether '%s' is the output", input_name);
  if (!is_same_file(&input_status, &output_status)) return;
  monitor_enter(&file->monitor);
  if (file->stage < 0 && file->has_begun)
    report_failure("the input '%s' has become the same file as the output while that was being written", input_name);
  if (file->stage < 0) create_stage(file);
  monitor_leave(&file->monitor);
}

/* The file may have grown since it was opened. An empty one is not truncated, since ext4 would then flush all of it
 * when it is closed. */
static void begin_writing(struct output_file *file) {
  if (file->has_begun) return;
  monitor_enter(&file->monitor);
  file->has_begun = true;
  monitor_leave(&file->monitor);
  if (file->stage >= 0 || !file->name || !output_file_is_regular(file)) return;
  struct stat status;
  if (fstat(file->descriptor, &status) != 0 || (status.st_size > 0 && ftruncate(file->descriptor, 0) != 0))
    fail(file, "truncate");
}

static void write_output(void *context, struct span text) {
  struct output_file *const file = context;
  begin_writing(file);
  if (fd_write_all(file->stage >= 0 ? file->stage : file->descriptor, text)) return;
  if (errno == EPIPE) signals_take_broken_pipe();
  fail(file, "write");
}

struct sink output_file_sink(struct output_file *file) {
  if (S_ISFIFO(file->status.st_mode)) fd_widen_pipe(file->descriptor);
  return (struct sink){.write = write_output, .context = file};
}

static bool is_worth_copying_in(int error) {
  return error == EBUSY || error == EXDEV || error == EPERM || error == EACCES || fd_is_unsupported(error);
}

static void copy_in_place(struct output_file *file, const char *safe_path, uint8_t *buffer) {
  const off_t size = stage_copy(file->stage, file->descriptor, buffer);
  if (size < 0 || (file->name && ftruncate(file->descriptor, size) != 0) || !fd_sync(file->descriptor)) {
    const int error = errno;
    report_system_failure(error, NULL, "the whole result is safe in '%s', but cannot be copied to %s", safe_path,
                          label(file));
  }
  if (unlink(safe_path) != 0)
    report_system_failure(errno, NULL, "the output is complete, but its copy '%s' cannot be removed", safe_path);
}

/* Whether a rename would put the result wherever the file is known. During the job it may have gained a link, or have
 * been moved away as logs are; and its mode and owner may have changed, so this brings its status up to date. */
static bool is_sole_name(struct output_file *file) {
  if (!file->real_path) return false;
  if (fstat(file->descriptor, &file->status) != 0) fail(file, "save");
  struct stat named;
  return file->status.st_nlink == 1 && lstat(file->real_path, &named) == 0 && is_same_file(&named, &file->status);
}

/* Signals wait meanwhile, so that only SIGKILL can leave the named stage behind. */
static void commit_stage(struct output_file *file) {
  uint8_t *const buffer = memory_allocate(STAGE_BUFFER_SIZE);
  char *const path =
      memory_format("%s/ovcsort-result-%ld-%08x", file->stage_folder, (long)getpid(), (unsigned)time(NULL));
  /* Giving the stage the file's identity takes memory, which must not run out once the stage has a name. */
  const bool may_replace = is_sole_name(file);
  bool replaces = may_replace && copy_identity(file, file->stage);
  if (may_replace && !replaces && !is_worth_copying_in(errno)) fail(file, "set the owner and mode of");
  const sigset_t mask = signals_block();
  const int named = stage_name(file->stage, path, true, buffer);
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
  signals_restore(&mask);
  /* Both have been synchronized, so closing has nothing left to report. */
  if (named != file->stage) (void)close(named);
  (void)close(file->stage);
  file->stage = -1;
  free(path);
  free(buffer);
}

void output_file_sync(struct output_file *file) {
  if (output_file_is_regular(file) && !fd_sync(file->descriptor)) fail(file, "save");
}

void output_file_close(struct output_file *file) {
  begin_writing(file);
  if (file->stage >= 0) commit_stage(file);
  if (!fd_close(file->descriptor)) fail(file, "finish writing");
  free(file->real_path);
  free(file->stage_folder);
}

void output_close_standard(void) {
  if (ferror(stdout) || fclose(stdout) != 0) report_system_failure(errno, NULL, "cannot write standard output");
}
