/* -R: the key is a salted MD5 digest, which shuffles the keys and keeps equal ones together. MD5 gives the same order
 * as GNU sort for the same --random-source. */
#include "key/encoding.h"
#include "key/type/key_type.h"

#include <md5.h>

/* Makes texts that collate equal the same. Each part between NULs is transformed on its own, and ends with a NUL. */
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

static enum cell_result append(struct buffer *out, struct span text, const struct key *key,
                               struct key_context *context) {
  (void)key;
  const struct key_salt *const salt = &context->environment->salt;
  if (!context->environment->locale->is_c) text = transform(text, context->scratch);
  MD5_CTX digest;
  MD5Init(&digest);
  MD5Update(&digest, salt->bytes, sizeof salt->bytes);
  MD5Update(&digest, text.bytes, text.size);
  uint8_t *const at = buffer_reserve(out, salt->is_chosen ? encoding_bound(text.size) : MD5_DIGEST_LENGTH);
  MD5Final(at, &digest);
  /* With a known salt, different texts can be made to collide; so the text follows the digest. */
  buffer_end_at(out, salt->is_chosen ? encode_text(at + MD5_DIGEST_LENGTH, text) : at + MD5_DIGEST_LENGTH);
  return CELL_VALUE;
}

const struct key_type random_type = {.letter = 'R',
                                     .sort_word = "random",
                                     .flag = 1 << 10,
                                     .traits = TRAIT_READS_TEXT | TRAIT_USES_SALT | TRAIT_COLLATION,
                                     .append = append};
