#include "base/work_count.h"

atomic_uint_least64_t work_count;
