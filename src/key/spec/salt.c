#include "key/spec/salt.h"

#include "base/report.h"
#include "io/source.h"

#include <errno.h>
#include <unistd.h>

struct key_salt key_salt_read(const char *path) {
  struct key_salt salt = {.is_chosen = path != NULL};
  if (!path) {
    if (getentropy(salt.bytes, sizeof salt.bytes) != 0)
      report_system_failure(errno, "name a file with --random-source", "cannot get random bytes");
    return salt;
  }
  struct source *const source = source_open(strcmp(path, "-") == 0 ? "./-" : path);
  if (source_read(source, salt.bytes, sizeof salt.bytes) < sizeof salt.bytes)
    report_failure("the random source '%s' is too short: it needs %d bytes", path, KEY_SALT_SIZE);
  source_close(source);
  return salt;
}
