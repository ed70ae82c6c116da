#include "os/resources.h"

#include "os/fd.h"

#include <ctype.h>
#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

/* Address space that is not the sort's: code, libraries, locale data and stacks. */
#define PROCESS_ADDRESS_SPACE (16 * MIB)

enum { SMALL_FILE_CAPACITY = 4096 };

/* Reads the start of a file of /proc or /sys as a string. These are hints, so any failure is just `false`. */
static bool read_small_file(const char *folder, const char *name, char text[SMALL_FILE_CAPACITY]) {
  char path[PATH_MAX];
  if ((size_t)snprintf(path, sizeof path, "%s/%s", folder, name) >= sizeof path) return false;
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  const ssize_t size = fd_read(descriptor, text, SMALL_FILE_CAPACITY - 1);
  (void)close(descriptor);
  text[size > 0 ? size : 0] = '\0';
  return size > 0;
}

/* The number at `text`, or SIZE_MAX for "max", "-1" and anything else that means no limit. */
static size_t parse_limit(const char *text) {
  text += strspn(text, " \t");
  return byte_is_digit((uint8_t)*text) ? (size_t)strtoul(text, NULL, 10) : SIZE_MAX;
}

static size_t read_limit(const char *folder, const char *name) {
  char text[SMALL_FILE_CAPACITY];
  return read_small_file(folder, name, text) ? parse_limit(text) : SIZE_MAX;
}

enum cgroup_version { CGROUP_V1, CGROUP_V2 };
typedef size_t cgroup_reader(const char *folder, enum cgroup_version version);

/* The number after `label` in the text of a file such as memory.stat, or `otherwise`. */
static size_t labelled_number(const char *text, const char *label, size_t otherwise) {
  const char *const line = strstr(text, label);
  return line ? parse_limit(line + strlen(label)) : otherwise;
}

/* The group's limit, less what it uses. The kernel gives up cached files to make room, so they do not count. */
static size_t read_memory_room(const char *folder, enum cgroup_version version) {
  static const struct {
    const char *limit;
    const char *usage;
    const char *reclaimable[3]; /* lines of memory.stat that cover the group's descendants too */
  } names[] = {
      [CGROUP_V1] = {"memory.limit_in_bytes",
                     "memory.usage_in_bytes",
                     {"\ntotal_inactive_file ", "\ntotal_active_file "}},
      [CGROUP_V2] = {"memory.max", "memory.current", {"\ninactive_file ", "\nactive_file ", "\nslab_reclaimable "}}};
  char statistics[SMALL_FILE_CAPACITY + 1] = "\n";
  (void)read_small_file(folder, "memory.stat", statistics + 1);
  /* In version 1, a container may not see the ancestor that has the limit. */
  const size_t further_limit = version == CGROUP_V1
                                   ? labelled_number(statistics, "\nhierarchical_memory_limit ", SIZE_MAX)
                                   : read_limit(folder, "memory.high");
  const size_t limit = size_min(read_limit(folder, names[version].limit), further_limit);
  size_t used = read_limit(folder, names[version].usage);
  if (limit == SIZE_MAX || used == SIZE_MAX) return limit;
  for (size_t i = 0; i < COUNT_OF(names[version].reclaimable) && names[version].reclaimable[i]; i++)
    used = size_excess(used, labelled_number(statistics, names[version].reclaimable[i], 0));
  return size_excess(limit, used);
}

static size_t read_core_limit(const char *folder, enum cgroup_version version) {
  char text[SMALL_FILE_CAPACITY];
  if (!read_small_file(folder, version == CGROUP_V1 ? "cpu.cfs_quota_us" : "cpu.max", text)) return SIZE_MAX;
  const size_t quota = parse_limit(text);
  if (quota == SIZE_MAX) return SIZE_MAX;
  const size_t period =
      version == CGROUP_V1 ? read_limit(folder, "cpu.cfs_period_us") : parse_limit(text + strcspn(text, " "));
  return period == 0 || period == SIZE_MAX ? SIZE_MAX : size_max(1, (quota + period - 1) / period);
}

static bool list_contains(const char *list, const char *name) {
  for (const char *item = list; *item; item += strspn(item, ",")) {
    const size_t size = strcspn(item, ",");
    if (size == strlen(name) && strncmp(item, name, size) == 0) return true;
    item += size;
  }
  return false;
}

/* Walks up to the mount point, which is also where a container sees its own group. */
static size_t tightest_on_path(const char *root, const char *mount, const char *group, cgroup_reader *read) {
  size_t limit = SIZE_MAX;
  for (const char *end = group + strlen(group); end; end = memrchr(group, '/', (size_t)(end - group))) {
    char folder[PATH_MAX];
    if ((size_t)snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%.*s", root, mount, (int)(end - group), group) <
        sizeof folder)
      limit = size_min(limit, read(folder, *mount ? CGROUP_V1 : CGROUP_V2));
  }
  return limit;
}

/* In version 1, the folder is named after the controllers that share it, but not always in the kernel's order. */
static size_t tightest_in_version_1(const char *root, const char *controller, const char *group, cgroup_reader *read) {
  char path[PATH_MAX];
  DIR *const mounts =
      (size_t)snprintf(path, sizeof path, "%s/sys/fs/cgroup", root) < sizeof path ? opendir(path) : NULL;
  if (!mounts) return SIZE_MAX;
  size_t limit = SIZE_MAX;
  for (const struct dirent *mount; (mount = readdir(mounts));)
    if (list_contains(mount->d_name, controller))
      limit = size_min(limit, tightest_on_path(root, mount->d_name, group, read));
  (void)closedir(mounts);
  return limit;
}

static size_t cgroup_limit(const char *root, const char *controller, cgroup_reader *read) {
  char text[SMALL_FILE_CAPACITY];
  if (!read_small_file(root, "proc/self/cgroup", text)) return SIZE_MAX;
  size_t limit = SIZE_MAX;
  for (char *rest = text; rest;) {
    char *group = strsep(&rest, "\n"); /* ID:CONTROLLERS:GROUP, with no controllers in version 2 */
    (void)strsep(&group, ":");
    const char *const controllers = strsep(&group, ":");
    if (group && !*controllers) limit = size_min(limit, tightest_on_path(root, "", group, read));
    if (group && list_contains(controllers, controller))
      limit = size_min(limit, tightest_in_version_1(root, controller, group, read));
  }
  return limit;
}

size_t resources_cgroup_memory(const char *root) { return cgroup_limit(root, "memory", read_memory_room); }
size_t resources_cgroup_cores(const char *root) { return cgroup_limit(root, "cpu", read_core_limit); }

/* The first number in a variable of OpenMP, which may hold a list. Returns 0 if it is not set or not valid. */
static size_t read_openmp_variable(const char *name) {
  const char *text = getenv(name);
  if (!text) return 0;
  while (isspace((unsigned char)*text)) text++;
  if (!byte_is_digit((uint8_t)*text)) return 0;
  char *end;
  const size_t number = strtoul(text, &end, 10);
  while (isspace((unsigned char)*end)) end++;
  return !*end || *end == ',' ? number : 0;
}

static size_t core_count(void) {
  cpu_set_t allowed;
  const long cores =
      sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : sysconf(_SC_NPROCESSORS_ONLN);
  return cores > 1 ? size_min((size_t)cores, resources_cgroup_cores("")) : 1;
}

size_t resources_default_threads(void) {
  const size_t asked = read_openmp_variable("OMP_NUM_THREADS");
  const size_t limit = read_openmp_variable("OMP_THREAD_LIMIT");
  return size_min(asked ? asked : core_count(), limit ? limit : SIZE_MAX);
}

static size_t bytes_of_pages(long pages) {
  size_t bytes;
  return pages <= 0 || __builtin_mul_overflow(pages, sysconf(_SC_PAGESIZE), &bytes) ? SIZE_MAX / 2 : bytes;
}

size_t resources_physical_memory(void) { return bytes_of_pages(sysconf(_SC_PHYS_PAGES)); }

static size_t soft_limit(int resource) {
  struct rlimit limit;
  return getrlimit((uint8_t)resource, &limit) == 0 && limit.rlim_cur < SIZE_MAX ? (size_t)limit.rlim_cur : SIZE_MAX;
}

size_t resources_memory_ceiling(void) {
  const size_t address_space = size_min(soft_limit(RLIMIT_AS), soft_limit(RLIMIT_DATA));
  /* Half of what is left: long lines, thread stacks and alignment need address space beyond the budget. */
  return size_min(resources_physical_memory(), size_excess(address_space, PROCESS_ADDRESS_SPACE) / 2);
}

/* The size on a line such as "MemAvailable: 123 kB" in a file of /proc, or SIZE_MAX. */
static size_t read_labelled_size(const char *name, const char *label) {
  char text[SMALL_FILE_CAPACITY];
  const size_t kibibytes = read_small_file("/proc", name, text) ? labelled_number(text, label, SIZE_MAX) : SIZE_MAX;
  return kibibytes < SIZE_MAX / KIB ? kibibytes * KIB : SIZE_MAX;
}

static size_t available_memory(void) {
  const size_t available = read_labelled_size("meminfo", "MemAvailable:");
  return available != SIZE_MAX ? available : bytes_of_pages(sysconf(_SC_AVPHYS_PAGES));
}

/* getrusage serves only where there is no /proc, since its peak includes that of the process before exec. */
size_t resources_peak_memory(void) {
  const size_t peak = read_labelled_size("self/status", "VmHWM:");
  if (peak != SIZE_MAX) return peak;
  struct rusage usage;
  return getrusage(RUSAGE_SELF, &usage) == 0 ? (size_t)usage.ru_maxrss * KIB : 0;
}

size_t resources_default_memory(void) {
  /* Half leaves room for the rest of a pipeline, and for the page cache that temp files pass through. */
  const size_t room = size_min(size_min(available_memory(), resources_cgroup_memory("")), soft_limit(RLIMIT_RSS));
  return size_min(room / 2, resources_memory_ceiling());
}

size_t resources_descriptor_limit(void) { return soft_limit(RLIMIT_NOFILE); }

size_t resources_free_descriptors(size_t enough) {
  const size_t limit = size_min(resources_descriptor_limit(), INT_MAX);
  size_t count = 0;
  for (size_t descriptor = 0; descriptor < limit && count < enough; descriptor++)
    count += fcntl((int)descriptor, F_GETFD) < 0;
  return count;
}
