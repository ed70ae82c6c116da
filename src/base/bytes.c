#include "base/bytes.h"

_Thread_local uint64_t bytes_compared;
