#include "key/random_order.h"

#include "base/report.h"
#include "io/source.h"
#include "key/collation.h"
#include "key/encoding.h"

#include <errno.h>
#include <md5.h>
#include <unistd.h>

struct random_salt random_salt_read(const char *path) {
  struct random_salt salt = {.is_chosen = path != NULL};
  if (!path) {
    if (getentropy(salt.bytes, sizeof salt.bytes) != 0)
      report_system_failure(errno, "name a file with --random-source", "cannot get random bytes");
    return salt;
  }
  struct source *const source = source_open(strcmp(path, "-") == 0 ? "./-" : path);
  if (source_read(source, salt.bytes, sizeof salt.bytes) < sizeof salt.bytes)
    report_failure("the random source '%s' is too short: it needs %d bytes", path, RANDOM_SALT_SIZE);
  source_close(source);
  return salt;
}

/* Each stretch between NULs is transformed on its own, and ends with a NUL. */
static struct span transform(struct span text, struct buffer scratch[2]) {
  buffer_assign(&scratch[0], text);
  const char *const string = buffer_string(&scratch[0]);
  scratch[1].size = 0;
  (void)buffer_reserve(&scratch[1], 0);
  for (size_t at = 0; at < text.size; at += strlen(string + at) + 1) {
    collation_transform(string + at, &scratch[1]);
    buffer_append_byte(&scratch[1], '\0');
  }
  return buffer_span(&scratch[1]);
}

void random_order_append(struct buffer *key, struct span text, const struct random_salt *salt, bool transforms,
                         struct buffer scratch[2]) {
  if (transforms) text = transform(text, scratch);
  MD5_CTX digest;
  MD5Init(&digest);
  MD5Update(&digest, salt->bytes, sizeof salt->bytes);
  MD5Update(&digest, text.bytes, text.size);
  uint8_t *const out = buffer_reserve(key, salt->is_chosen ? encoding_bound(text.size) : MD5_DIGEST_LENGTH);
  MD5Final(out, &digest);
  buffer_end_at(key, salt->is_chosen ? encode_text(out + MD5_DIGEST_LENGTH, text) : out + MD5_DIGEST_LENGTH);
}
