#include "sheets.h"

#define MAX_STACKS 8
#define COPIES_MASK (PJL_PAGE_FLAG_SIMPLEX - 1)

// Sheets whose bytes end at one position.
typedef struct {
  uint32_t position;
  uint32_t sheets;
} stack;

static stack stacks[MAX_STACKS];
static unsigned stack_count;
static uint32_t unformatted;
static uint32_t unformatted_position;
static int copies;
static bool document_has_pages;
static bool is_holding;

static void drop_oldest(uint32_t sheets) {
  for (; sheets > 0 && stack_count > 0; sheets--) {
    if (--stacks[0].sheets > 0) continue;
    stack_count--;
    for (unsigned index = 0; index < stack_count; index++) stacks[index] = stacks[index + 1];
  }
}

static void drop_newest(uint32_t sheets) {
  for (; sheets > 0 && stack_count > 0; sheets--) {
    if (--stacks[stack_count - 1].sheets == 0) stack_count--;
  }
}

// When there are no more stacks, the newest sheets wait for the later position.
static void add_sheet(uint32_t position) {
  if (stack_count < MAX_STACKS) stacks[stack_count++].sheets = 0;
  stacks[stack_count - 1].sheets++;
  stacks[stack_count - 1].position = position;
}

pjl_answer sheets_note(pjl_event event, int32_t value, uint32_t position) {
  switch (event) {
    case PJL_EVENT_DOCUMENT_START:
      document_has_pages = false;
      copies = 0;  // As many as the module has asked of the printer
      break;
    case PJL_EVENT_PAGE_COUNTED:
      document_has_pages = true;
      copies = value & COPIES_MASK;
      unformatted++;
      unformatted_position = position;
      break;
    case PJL_EVENT_DOCUMENT_END:
      if (value == PJL_PAGES_UNKNOWN && !document_has_pages) unformatted++;
      unformatted_position = position;
      // The job's END must also wait for the bytes after its last page.
      if (unformatted == 0 && document_has_pages && stack_count > 0) stacks[stack_count - 1].position = position;
      is_holding = true;
      return PJL_ANSWER_HOLD;
    case PJL_EVENT_JOB_CANCELED:
      drop_oldest((uint32_t)value);
      break;
    case PJL_EVENT_INPUT_CANCELED:
      drop_newest((uint32_t)value);
      unformatted = 0;
      document_has_pages = true;
      break;
    default:
      break;
  }
  return PJL_ANSWER_CONTINUE;
}

bool sheets_report(uint32_t position_taken) {
  bool has_reported = false;
  for (; unformatted > 0; unformatted--) {
    pjl_verdict verdict = pjl_format_sheet(1, copies);
    if (verdict == PJL_VERDICT_BUSY) break;
    if (verdict == PJL_VERDICT_PRINT) add_sheet(unformatted_position);
    has_reported = true;
  }
  // One at a time, since each may write to the flash.
  if (stack_count > 0 && (int32_t)(position_taken - stacks[0].position) >= 0 && pjl_deliver_sheet()) {
    drop_oldest(1);
    has_reported = true;
  }
  if (is_holding && unformatted == 0) {
    is_holding = false;
    pjl_resume();
    has_reported = true;
  }
  return has_reported;
}
