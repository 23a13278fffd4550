#define _GNU_SOURCE
#include "promises.h"

#include <stdlib.h>
#include <string.h>

#define GRACE_MS 3000
#define UPLOAD_HEADER "@PJL FSUPLOAD FORMAT:BINARY "
#define DEVICE_CODE "@PJL USTATUS DEVICE\r\nCODE="

typedef struct {
  byte_log sent;
  byte_log received;
  // Where the first message starts that has not been checked.
  size_t checked;
  int32_t unread_ms;
  bool has_dawdled;
  // The last message was an upload that holds bytes which nobody sent.
  bool is_owed_error;
} host;

byte_log printed;
bool was_canceled;

static host hosts[PORTS];
// All that the module has taken, on any port, and how far print data has come in it.
static byte_log taken;
static size_t printed_up_to;
static const uint8_t *offered;
static size_t offered_length;
static bool is_dropping;

static void append(byte_log *log, const void *data, size_t length) {
  REQUIRE(length <= LOG_SIZE - log->length);
  memcpy(log->bytes + log->length, data, length);
  log->length += length;
}

static bool holds(const byte_log *log, const void *data, size_t length) {
  return length == 0 || memmem(log->bytes, log->length, data, length);
}

static bool starts_with(const uint8_t *message, size_t length, const char *text) {
  return length >= strlen(text) && memcmp(message, text, strlen(text)) == 0;
}

// Print data is bytes that were sent, in their order and each once; and none belongs to a cancelled job.
static void check_print_data(const uint8_t *data, size_t length) {
  REQUIRE(length == 0 || !is_dropping);
  for (size_t index = 0; index < length; printed_up_to++) {
    REQUIRE(printed_up_to < taken.length + offered_length);
    bool is_taken = printed_up_to < taken.length;
    index += data[index] == (is_taken ? taken.bytes[printed_up_to] : offered[printed_up_to - taken.length]);
  }
  append(&printed, data, length);
}

static void note_event(pjl_event event, int32_t value) {
  (void)value;
  if (event == PJL_EVENT_INPUT_CANCELED) is_dropping = was_canceled = true;
  if (event == PJL_EVENT_JOB_BOUNDARY) is_dropping = false;
}

static void forget_host(host *one) {
  one->sent.length = one->received.length = one->checked = 0;
  one->unread_ms = 0;
  one->has_dawdled = one->is_owed_error = false;
}

void begin_watching(void) {
  for (int port = 0; port < PORTS; port++) forget_host(&hosts[port]);
  taken.length = printed_up_to = 0;
  is_dropping = false;
  forget_printed();
  watch_print_data = check_print_data;
  watch_event = note_event;
}

void forget_printed(void) {
  printed.length = 0;
  was_canceled = false;
}

size_t feed_checked(int port, const void *data, size_t length) {
  offered = data;
  offered_length = (size_t)put(data, length);
  size_t count = (size_t)CALL(feed, port, (int32_t)offered_length);
  REQUIRE(count <= offered_length);
  offered_length = 0;
  append(&taken, data, count);
  append(&hosts[port].sent, data, count);
  return count;
}

static bool has_sent_word(const host *one, const char *word) {
  for (size_t at = 0; at + strlen(word) <= one->sent.length; at++) {
    if (strncasecmp((const char *)one->sent.bytes + at, word, strlen(word)) == 0) return true;
  }
  return false;
}

// A file may have been appended to, so its bytes were sent in order, but perhaps not in one piece.
static bool was_sent_in_order(const uint8_t *data, size_t length) {
  size_t index = 0;
  for (size_t at = 0; at < taken.length && index < length; at++) index += taken.bytes[at] == data[index];
  return index == length;
}

// A reply goes to the host that asked, and status to one that has subscribed.
static void check_message(host *one, const uint8_t *message, size_t length) {
  bool is_upload_error = starts_with(message, length, DEVICE_CODE "3205");
  REQUIRE(starts_with(message, length, "@PJL ") && (is_upload_error || !one->is_owed_error));
  one->is_owed_error = false;
  if (starts_with(message, length, DEVICE_CODE "10010")) {
    REQUIRE(one->has_dawdled);
  } else if (starts_with(message, length, "@PJL USTATUS ")) {
    REQUIRE(has_sent_word(one, "USTATUS") || (is_upload_error && has_sent_word(one, "@PJL")));
  } else if (starts_with(message, length, "@PJL STMSG DISPLAY=")) {
    REQUIRE(has_sent_word(one, "STMSG"));
  } else if (starts_with(message, length, "@PJL ECHO ")) {
    const uint8_t *words = message + strlen("@PJL ECHO ");
    REQUIRE(holds(&one->sent, words, (size_t)((const uint8_t *)memchr(words, '\r', length) - words)));
  } else {
    REQUIRE(has_sent_word(one, "@PJL"));
  }
}

// Returns false if the next message has not wholly come.
static bool check_next_message(host *one) {
  const uint8_t *message = one->received.bytes + one->checked;
  size_t available = one->received.length - one->checked;
  const uint8_t *line_end = memchr(message, '\n', available);
  const uint8_t *end = memchr(message, '\f', available);
  if (!line_end) return false;
  bool is_data_wrong = false;
  if (starts_with(message, available, UPLOAD_HEADER) && memmem(message, (size_t)(line_end - message), "\" OFFSET=", 9)) {
    size_t size = strtoul((const char *)memrchr(message, '=', (size_t)(line_end - message)) + 1, NULL, 10);
    if (size + 1 >= available - (size_t)(line_end - message)) return false;
    end = line_end + 1 + size;
    REQUIRE(*end == '\f');
    is_data_wrong = !was_sent_in_order(line_end + 1, size);
  } else {
    if (!end) return false;
    REQUIRE(end > line_end && end[-1] == '\n');
  }
  check_message(one, message, (size_t)(end - message));
  one->is_owed_error = is_data_wrong;
  one->checked += (size_t)(end - message) + 1;
  return true;
}

void read_checked(int port, int capacity) {
  host *one = &hosts[port];
  int32_t count = CALL(read, port, capacity);
  REQUIRE(count >= 0 && count <= capacity);
  if (count > 0) one->unread_ms = 0;
  if (one->received.length + (size_t)count > LOG_SIZE) {
    one->received.length -= one->checked;
    memmove(one->received.bytes, one->received.bytes + one->checked, one->received.length);
    one->checked = 0;
  }
  append(&one->received, window, (size_t)count);
  while (check_next_message(one)) {
  }
}

// Only a host that leaves its replies unread for the grace period may lose any.
void tick_checked(int32_t elapsed_ms) {
  CALL(tick, elapsed_ms);
  for (int port = 0; port < PORTS; port++) {
    host *one = &hosts[port];
    if (CALL(queuedBytes, port) == 0 && one->unread_ms == 0 && elapsed_ms < GRACE_MS) continue;
    one->unread_ms = one->has_dawdled ? 0 : one->unread_ms + elapsed_ms;
    if (one->unread_ms >= GRACE_MS) one->has_dawdled = true;
  }
}

void reset_port_checked(int port) {
  CALL(resetPort, port);
  forget_host(&hosts[port]);
}

void drain(void) {
  for (int port = 0; port < PORTS; port++) {
    do read_checked(port, 256);
    while (CALL(queuedBytes, port) > 0);
    REQUIRE(hosts[port].checked == hosts[port].received.length && !hosts[port].is_owed_error);
  }
}

bool has_received(int port, const char *text) {
  return holds(&hosts[port].received, text, strlen(text));
}

bool has_overflowed(int port) {
  return has_received(port, DEVICE_CODE "10010");
}
