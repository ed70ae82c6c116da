/* What the machine, the control group and the resource limits allow this process. */
#ifndef OVCSORT_OS_RESOURCES_H
#define OVCSORT_OS_RESOURCES_H

#include <stddef.h>

/* OMP_NUM_THREADS if it is set; else the cores in the affinity mask, or fewer under a control group's CPU quota. In
 * either case no more than OMP_THREAD_LIMIT. */
size_t resources_default_threads(void);

size_t resources_physical_memory(void);

/* The most that a sort can use whatever was asked for: it fits the machine and the resource limits. */
size_t resources_memory_ceiling(void);

/* What a sort uses when nothing was asked for. */
size_t resources_default_memory(void);

/* The most memory that this program has had resident so far. */
size_t resources_peak_memory(void);

/* The soft limit on open files. */
size_t resources_descriptor_limit(void);

/* How many more files can be opened, counting no further than `enough`. */
size_t resources_free_descriptors(size_t enough);

/* The memory that is still free, and the cores, under the tightest limit on the process's control group and its
 * ancestors, version 1 or 2; or SIZE_MAX.
 * `root` goes before /proc and /sys in every path: "" for the running system. */
size_t resources_cgroup_memory(const char *root);
size_t resources_cgroup_cores(const char *root);

#endif
