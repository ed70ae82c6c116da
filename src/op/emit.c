#include "op/operator.h"
#include "plan/row_layout.h"

/* What is written of a row that stands for this many records. No more than the limit can be of use. */
static ALWAYS_INLINE uint64_t copies_to_write(const struct row *row, uint64_t most) {
  return row->copies < most ? row->copies : most;
}

static uint64_t most_copies(const struct task *task) {
  return task->row_order.ignores_copies ? 1 : task->row_order.limit ? task->row_order.limit : UINT64_MAX;
}

/* Writes a record many times, by copying ever more of what it has written. */
static NEVER_INLINE void write_repeated(struct lane *output, struct span record, uint8_t terminator, uint64_t count) {
  const size_t size = record.size + 1;
  while (count > 0) {
    lane_write_record(output, record, terminator);
    uint8_t *const start = output->at - size;
    const size_t room = (size_t)(output->end - start) / size;
    const size_t total = (room < count ? room : (size_t)count) * size;
    for (size_t done = size; done < total; done *= 2) memcpy(start + done, start, size_min(done, total - done));
    output->at = start + total;
    count -= total / size;
  }
}

/* Returns how many records the list has. */
static NEVER_INLINE uint64_t write_late(struct lane *output, struct span list, uint8_t terminator) {
  uint64_t count = 0;
  for (enum row_tag tag; list.size > 0; count++) lane_write_record(output, late_list_take(&list, &tag), terminator);
  return count;
}

static ALWAYS_INLINE uint64_t write_rows(const struct task *task, enum row_layout layout, struct merge *rows,
                                           struct lane *output) {
  enum { FEW_COPIES = 8 };
  const uint8_t terminator = task_format(task, LEFT)->terminator;
  const uint64_t most = most_copies(task);
  const bool has_tags = (layout == LAYOUT_SEQUENCED || layout == LAYOUT_COMPARED) && task_tags_rows(task);
  struct buffer restored = {0};
  uint64_t count = 0;
  while (merge_next_in(rows, row_layout_kind(layout))) {
    enum row_tag tag;
    const struct span record = layout == LAYOUT_KEYS_REVERSED ? row_record(task, &rows->row, &restored, &tag)
                                                            : span_after(row_body(layout, &rows->row), has_tags);
    if (has_tags && UNLIKELY(record.bytes[-1] == TAG_LATE)) {
      count += write_late(output, record, terminator);
      continue;
    }
    lane_write_record(output, record, terminator);
    count++;
    if (LIKELY(rows->row.copies == 1)) continue;
    uint64_t copies = copies_to_write(&rows->row, most);
    count += copies - 1;
    if (copies > FEW_COPIES)
      write_repeated(output, record, terminator, copies - 1);
    else
      while (--copies > 0) lane_write_record(output, record, terminator);
  }
  buffer_release(&restored);
  return count;
}

void consume_records(void *context, const struct key_range *range, struct merge *rows, struct lane *output) {
  (void)range;
  const struct task *const task = ((const struct consumption *)context)->task;
  uint64_t count = 0;
  switch (task->layout) {
  case LAYOUT_LINE:
  case LAYOUT_KEYS_LINE: count = write_rows(task, LAYOUT_KEYS_LINE, rows, output); break;
  case LAYOUT_KEYS_REVERSED: count = write_rows(task, LAYOUT_KEYS_REVERSED, rows, output); break;
  case LAYOUT_SEQUENCED: count = write_rows(task, LAYOUT_SEQUENCED, rows, output); break;
  case LAYOUT_COMPARED: count = write_rows(task, LAYOUT_COMPARED, rows, output); break;
  }
  task->stats->records_out += count;
}
