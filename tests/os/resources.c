/* Limits that the machine running the tests cannot be made to have. */
#include "os/resources.h"
#include "../core/check.h"
#include "run/temp_store.h"

static void put(const char *path, const char *text) { check_write_file(path, span_of_string(text)); }

void test_cgroup_limits_are_read(void) {
  put("two/proc/self/cgroup", "0::/jobs/one\n");
  put("two/sys/fs/cgroup/jobs/memory.max", "500000000\n");
  put("two/sys/fs/cgroup/jobs/one/memory.max", "max\n");
  put("two/sys/fs/cgroup/jobs/one/cpu.max", "250000 100000\n");
  CHECK(resources_cgroup_memory("two") == 500000000);
  CHECK(resources_cgroup_cores("two") == 3);

  put("one/proc/self/cgroup", "5:cpu,cpuacct:/box\n4:memory:/box\n3:pids:/\n");
  put("one/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
  put("one/sys/fs/cgroup/memory/box/memory.limit_in_bytes", "70000000\n");
  put("one/sys/fs/cgroup/cpu,cpuacct/box/cpu.cfs_quota_us", "-1\n");
  put("one/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "200000\n");
  put("one/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  CHECK(resources_cgroup_memory("one") == 70000000);
  CHECK(resources_cgroup_cores("one") == 2);

  CHECK(resources_cgroup_memory("none") == SIZE_MAX);

  put("two/sys/fs/cgroup/jobs/memory.current", "300000000\n");
  put("two/sys/fs/cgroup/jobs/memory.stat",
      "anon 9\ninactive_file 60000000\nactive_file 30000000\nslab_reclaimable 10000000\n");
  CHECK(resources_cgroup_memory("two") == 300000000);
  put("two/sys/fs/cgroup/jobs/memory.current", "900000000\n");
  CHECK(resources_cgroup_memory("two") == 0);

  put("box/proc/self/cgroup", "5:cpu,cpuacct:/hidden\n4:memory:/hidden\n");
  put("box/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
  put("box/sys/fs/cgroup/memory/memory.usage_in_bytes", "50000000\n");
  put("box/sys/fs/cgroup/memory/memory.stat",
      "inactive_file 1\nhierarchical_memory_limit 80000000\ntotal_inactive_file 15000000\ntotal_active_file 5000000\n");
  put("box/sys/fs/cgroup/cpuacct,cpu/cpu.cfs_quota_us", "400000\n");
  put("box/sys/fs/cgroup/cpuacct,cpu/cpu.cfs_period_us", "100000\n");
  put("box/sys/fs/cgroup/cpuset/cpu.cfs_quota_us", "100000\n");
  put("box/sys/fs/cgroup/cpuset/cpu.cfs_period_us", "100000\n");
  CHECK(resources_cgroup_memory("box") == 50000000);
  CHECK(resources_cgroup_cores("box") == 4);
}

void test_compression_is_chosen_when_it_pays(void) {
  CHECK(temp_device_is_slow(&(struct device_sample){.bytes = 20 * MIB, .seconds = 0.25, .blocked = true}, false));
  CHECK(!temp_device_is_slow(&(struct device_sample){.bytes = 32 * MIB, .seconds = 0.02, .blocked = true}, false));
  CHECK(!temp_device_is_slow(&(struct device_sample){.bytes = 20 * MIB, .seconds = 0.25, .blocked = false}, false));
  CHECK(temp_space_is_short(10 * GIB, 0, 20 * GIB));
  CHECK(!temp_space_is_short(100 * GIB, 0, 20 * GIB));
  CHECK(temp_space_is_short(5 * GIB, 6 * GIB, 0));
}
