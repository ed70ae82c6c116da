#include "io/part_files.h"

#include "base/memory.h"
#include "base/report.h"
#include "base/text_set.h"
#include "io/part_name.h"
#include "io/stage.h"
#include "os/signals.h"
#include "os/temp_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { PERMISSION_BITS = 0777, NEW_FILE_MODE = 0666, NEW_FOLDER_MODE = 0777 };

struct part {
  char *path;
  char *hidden_path; /* beside that; it has this name for a moment before it gets its own */
  mode_t mode;
  uint64_t start; /* in the temp file, if it waits there */
  uint64_t end;
};

struct identity {
  uint64_t device;
  uint64_t inode;
};

struct part_files {
  const char *pattern;
  mode_t new_mode;
  struct text_set inputs; /* these two hold identities */
  struct text_set taken;
  struct part current;
  int stage; /* of the current part; -1 if that waits */
  struct temp_file waiting;
  struct part *waiting_parts;
  size_t waiting_count;
  size_t waiting_capacity;
  size_t hidden_count; /* of those, which have their hidden names */
  uint8_t *buffer;
};

static void add_identity(struct text_set *set, const struct stat *status) {
  const struct identity identity = {status->st_dev, status->st_ino};
  (void)text_set_add(set, (struct span){(const uint8_t *)&identity, sizeof identity});
}

static bool has_identity(const struct text_set *set, const struct stat *status) {
  const struct identity identity = {status->st_dev, status->st_ino};
  return text_set_find(set, (struct span){(const uint8_t *)&identity, sizeof identity}) != TEXT_SET_NONE;
}

static _Noreturn void fail(const struct part_files *files, const struct part *part) {
  const int error = errno;
  for (size_t i = 0; i < files->hidden_count; i++) (void)unlink(files->waiting_parts[i].hidden_path);
  report_system_failure(error, "the parts that have their names are whole, and the inputs are unchanged",
                        "cannot write the part '%s'", part->path);
}

/* The same for a part that has its hidden name already. */
static _Noreturn void fail_when_hidden(const struct part_files *files, const struct part *part) {
  const int error = errno;
  (void)unlink(part->hidden_path);
  errno = error;
  fail(files, part);
}

/* The folder of the path's first `size` bytes, with a slash at its end. The caller frees it. */
static char *folder_of(const char *path, size_t size) {
  const char *const slash = memrchr(path, '/', size);
  return slash ? memory_format("%.*s", (int)(slash + 1 - path), path) : memory_format("./");
}

static size_t fixed_size(const char *pattern) { return (size_t)(strstr(pattern, PART_PLACEHOLDER) - pattern); }

struct part_files *part_files_create(const char *pattern, const char *temp_folder) {
  char *const folder = folder_of(pattern, fixed_size(pattern));
  const int trial = temp_file_try_create(folder);
  if (trial < 0 || !fd_close(trial))
    report_system_failure(errno, errno == ENOENT ? "make the folder first" : NULL, "cannot write parts in '%s'",
                          folder);
  free(folder);
  const mode_t mask = umask(0);
  (void)umask(mask);
  struct part_files *const files = memory_allocate(sizeof *files);
  *files = (struct part_files){.pattern = pattern,
                               .waiting.folder = temp_folder,
                               .new_mode = NEW_FILE_MODE & ~mask,
                               .buffer = memory_allocate(STAGE_BUFFER_SIZE)};
  return files;
}

void part_files_protect(struct part_files *files, const struct stat *status) { add_identity(&files->inputs, status); }
void part_files_reserve(struct part_files *files, const struct stat *status) { add_identity(&files->taken, status); }
bool part_files_replace_input(const struct part_files *files) { return files->waiting_count > 0; }

/* Those that the placeholder names, and any within them. */
static void make_folders(const struct part_files *files, const struct part *part) {
  for (char *slash = part->path + fixed_size(files->pattern); (slash = strchr(slash + 1, '/'));) {
    *slash = '\0';
    const bool exists = mkdir(part->path, NEW_FOLDER_MODE) == 0 || errno == EEXIST;
    *slash = '/';
    if (!exists) fail(files, part);
  }
}

static int create_stage(const struct part_files *files, struct part *part, size_t number) {
  char *const folder = folder_of(part->path, strlen(part->path));
  part->hidden_path =
      memory_format("%s.ovcsort-part-%ld-%08x-%zu", folder, (long)getpid(), (unsigned)time(NULL), number);
  const int stage = temp_file_try_create(folder);
  if (stage < 0) fail(files, part);
  free(folder);
  return stage;
}

static void write_part(void *context, struct span text) {
  struct part_files *const files = context;
  if (files->stage < 0)
    temp_file_append(&files->waiting, text);
  else if (!fd_write_all(files->stage, text))
    fail(files, &files->current);
}

struct sink part_files_begin(struct part_files *files, struct span name) {
  struct part *const part = &files->current;
  struct stat old;
  bool exists = true;
  *part = (struct part){0};
  for (uint64_t use = 1; !part->path || (exists && has_identity(&files->taken, &old)); use++) {
    free(part->path);
    part->path = part_name_path(files->pattern, name, use);
    exists = stat(part->path, &old) == 0;
    if (!exists && errno != ENOENT) fail(files, part);
  }
  if (exists && !S_ISREG(old.st_mode))
    report_failure("cannot write the part '%s': that is no regular file (move it away)", part->path);
  part->mode = exists ? old.st_mode & PERMISSION_BITS : files->new_mode;
  if (exists && has_identity(&files->inputs, &old)) {
    add_identity(&files->taken, &old);
    part->start = files->waiting.size;
    files->stage = -1;
  } else {
    make_folders(files, part);
    files->stage = create_stage(files, part, 0);
  }
  return (struct sink){.write = write_part, .context = files};
}

/* Gives a complete part its hidden name, and closes its stage. Signals must be blocked. */
static struct stat hide(struct part_files *files, const struct part *part, int stage, bool is_durable) {
  const int named = stage_name(stage, part->hidden_path, is_durable, files->buffer);
  if (named < 0) fail(files, part);
  struct stat status;
  if ((fchmod(named, part->mode) == 0 || errno == EPERM || fd_is_unsupported(errno)) && fstat(named, &status) == 0 &&
      fd_close(named) && (named == stage || fd_close(stage)))
    return status;
  fail_when_hidden(files, part);
}

static void release_part(struct part *part) {
  free(part->path);
  free(part->hidden_path);
}

void part_files_end(struct part_files *files) {
  struct part *const part = &files->current;
  if (files->stage < 0) {
    part->end = files->waiting.size;
    files->waiting_parts =
        memory_grow(files->waiting_parts, &files->waiting_capacity, files->waiting_count + 1, sizeof *part);
    files->waiting_parts[files->waiting_count++] = *part;
    return;
  }
  const sigset_t mask = signals_block();
  const struct stat status = hide(files, part, files->stage, false);
  if (rename(part->hidden_path, part->path) != 0) fail_when_hidden(files, part);
  signals_restore(&mask);
  add_identity(&files->taken, &status);
  release_part(part);
}

/* The other parts hold records of the inputs too, so the first call waits for all of the file system. */
static void hide_waiting(struct part_files *files, struct part *part) {
  const int stage = create_stage(files, part, files->hidden_count);
  if (files->hidden_count == 0 && syncfs(stage) != 0 && !fd_is_unsupported(errno)) fail(files, part);
  for (uint64_t at = part->start; at < part->end; at += STAGE_COPY_SIZE) {
    const struct span piece = {files->buffer, size_min(STAGE_COPY_SIZE, part->end - at)};
    temp_file_read(&files->waiting, files->buffer, piece.size, at);
    if (!fd_write_all(stage, piece)) fail(files, part);
  }
  (void)hide(files, part, stage, true);
  files->hidden_count++;
}

void part_files_finish(struct part_files *files) {
  const sigset_t mask = signals_block();
  for (size_t i = 0; i < files->waiting_count; i++) hide_waiting(files, &files->waiting_parts[i]);
  for (size_t i = 0; i < files->waiting_count; i++) {
    struct part *const part = &files->waiting_parts[i];
    if (rename(part->hidden_path, part->path) != 0)
      report_system_failure(errno, NULL,
                            "the part '%s' is safe in '%s', as are later ones under such names, but cannot be renamed",
                            part->path, part->hidden_path);
    release_part(part);
  }
  signals_restore(&mask);
  temp_file_close(&files->waiting);
  text_set_release(&files->inputs);
  text_set_release(&files->taken);
  free(files->waiting_parts);
  free(files->buffer);
  free(files);
}
