/* Copies its input to its output, and reports on stderr the number of lines and a sum of their hashes, which does not
 * depend on their order. */
#include "base/buffer.h"
#include "base/checksum.h"
#include "os/fd.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

int main(void) {
  struct buffer text = {0};
  uint64_t lines = 0;
  uint64_t sum = 0;
  fd_widen_pipe(STDIN_FILENO);
  fd_widen_pipe(STDOUT_FILENO);
  for (ssize_t count; (count = fd_read(STDIN_FILENO, buffer_reserve(&text, 256 * KIB), 256 * KIB)) != 0;) {
    if (count < 0 || !fd_write_all(STDOUT_FILENO, (struct span){text.bytes + text.size, (size_t)count})) return 1;
    text.size += (size_t)count;
    struct span rest = buffer_span(&text);
    for (size_t size; (size = span_find(rest, '\n')) < rest.size; rest = span_after(rest, size + 1), lines++)
      sum += checksum_of(span_first(rest, size), 0);
    buffer_drop_front(&text, text.size - rest.size);
  }
  buffer_release(&text);
  return fprintf(stderr, "%" PRIu64 " lines, sum %016" PRIx64 "\n", lines, sum) < 0;
}
