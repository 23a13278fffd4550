// A PJL device on standard streams or a tty. Print data goes to a file, a pipe or a printer's device.

#define _DEFAULT_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "bridge.h"
#include "posix.h"

#define USAGE "usage: micropjl-posix [--tty PATH [--baud RATE] [--rtscts]] [--printer PATH] [--state DIR]\n" \
              "SIGUSR1 is the Continue key, and SIGUSR2 is Job Cancel.\n"
#define PORT 0
#define SLEEP_MS 20
// What a pipe that reports room is sure to take without blocking.
#define WRITE_SIZE 512

static host_line host = {.input = RING_OF(32768), .output = RING_OF(4096)};
static ring printer = RING_OF(32768);
static int from_host = STDIN_FILENO;
static int to_host = STDOUT_FILENO;
static int to_printer = -1;
static bool printer_has_failed;
static volatile sig_atomic_t last_signal;

static void on_trap(const char *reason) { die("the module stopped: %s", reason); }
static void on_signal(int number) { last_signal = number; }

static void on_storage_notice(pjl_storage_notice notice) {
  const char *text = notice == PJL_STORAGE_NOTICE_NEWER_FORMAT  ? "the flash has a newer format and is left untouched"
                     : notice == PJL_STORAGE_NOTICE_NVRAM_FAILED ? "NVRAM could not be read or written"
                                                                 : "a file on the volume is damaged";
  fprintf(stderr, "micropjl-posix: %s\n", text);
}

static uint32_t now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint32_t)now.tv_sec * 1000u + (uint32_t)(now.tv_nsec / 1000000);
}

static speed_t speed_of(const char *baud) {
  static const struct { const char *text; speed_t speed; } speeds[] = {
      {"1200", B1200},   {"2400", B2400},   {"4800", B4800},     {"9600", B9600},     {"19200", B19200},
      {"38400", B38400}, {"57600", B57600}, {"115200", B115200}, {"230400", B230400},
  };
  for (size_t index = 0; index < sizeof speeds / sizeof *speeds; index++) {
    if (strcmp(speeds[index].text, baud) == 0) return speeds[index].speed;
  }
  die("--baud takes a standard rate from 1200 to 230400, not %s", baud);
}

static int open_tty(const char *path, speed_t speed, bool uses_rts_cts) {
  struct termios settings;
  int tty = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK);
  if (tty < 0 || tcgetattr(tty, &settings) != 0) die("%s: %s", path, strerror(errno));
  cfmakeraw(&settings);
  cfsetspeed(&settings, speed);
  settings.c_cflag = (settings.c_cflag & ~(tcflag_t)CRTSCTS) | CLOCAL | CREAD | (uses_rts_cts ? CRTSCTS : 0);
  if (tcsetattr(tty, TCSANOW, &settings) != 0) die("%s: %s", path, strerror(errno));
  return tty;
}

// Returns the state folder, if one is named.
static const char *apply_options(int count, char **arguments) {
  static const struct option options[] = {{"tty", 1, 0, 't'},   {"baud", 1, 0, 'b'}, {"rtscts", 0, 0, 'r'}, {"printer", 1, 0, 'p'},
                                          {"state", 1, 0, 's'}, {"help", 0, 0, 'h'}, {0, 0, 0, 0}};
  const char *tty = NULL;
  const char *state = NULL;
  speed_t speed = B115200;
  bool uses_rts_cts = false;
  for (int option; (option = getopt_long(count, arguments, "", options, NULL)) != -1;) {
    if (option == 't') tty = optarg;
    if (option == 'b') speed = speed_of(optarg);
    if (option == 'r') uses_rts_cts = true;
    if (option == 's') state = optarg;
    if (option == 'p' && (to_printer = open(optarg, O_WRONLY | O_CREAT | O_APPEND | O_NOCTTY, 0666)) < 0) die("%s: %s", optarg, strerror(errno));
    if (option == 'h') exit(fputs(USAGE, stdout) < 0);
    if (option == '?') exit(EXIT_UNUSABLE);
  }
  if (optind < count) die("unexpected argument %s; see --help", arguments[optind]);
  if (to_printer >= 0) fcntl(to_printer, F_SETFL, O_APPEND | O_NONBLOCK);
  if (tty) from_host = to_host = open_tty(tty, speed, uses_rts_cts);
  return state;
}

static bool is_passing(void) { return errno == EAGAIN || errno == EINTR; }

static bool drain(ring *queue, int descriptor, size_t limit) {
  size_t length;
  const uint8_t *bytes = ring_front(queue, &length);
  ssize_t count = write(descriptor, bytes, length < limit ? length : limit);
  if (count > 0) ring_drop(queue, (size_t)count);
  return count >= 0 || is_passing();
}

static void move_bytes(int timeout_ms) {
  struct pollfd files[] = {
      {ring_room(&host.input) > 0 ? from_host : -1, POLLIN, 0},
      {ring_count(&host.output) > 0 ? to_host : -1, POLLOUT, 0},
      {ring_count(&printer) > 0 ? to_printer : -1, POLLOUT, 0},
  };
  // A printer that has failed is always ready to fail again.
  if (printer_has_failed && timeout_ms > 0) poll(NULL, 0, timeout_ms);
  if (poll(files, 3, timeout_ms) <= 0) return;
  if (files[0].revents) {
    size_t room;
    uint8_t *bytes = ring_back(&host.input, &room);
    ssize_t count = read(from_host, bytes, room);
    if (count > 0) ring_commit(&host.input, (size_t)count);
    else if (count == 0 || !is_passing()) from_host = -1;
  }
  // Replies that nobody is left to read must not hold up the job.
  if (files[1].revents && !drain(&host.output, to_host, WRITE_SIZE)) ring_drop(&host.output, ring_count(&host.output));
  if (files[2].revents) {
    bool had_failed = printer_has_failed;
    printer_has_failed = !drain(&printer, to_printer, printer.size);
    if (printer_has_failed && !had_failed) perror("micropjl-posix: the printer");
  }
}

// After the host's last byte: whether its job is out and its replies are sent.
static bool is_finished(void) {
  if (from_host >= 0 || ring_count(&host.input) > 0 || !pjl_end_stream(PORT)) return false;
  return !(pjl_get_activity() & PJL_ACTIVITY_PRINTING) && ring_count(&printer) == 0 && bridge_has_sent_all();
}

int main(int count, char **arguments) {
  const pjl_flash *flash = file_flash_open(apply_options(count, arguments));
  const bridge_config config = {&host, to_printer >= 0 ? &printer : NULL, flash, on_trap, on_storage_notice};
  const int signals[] = {SIGINT, SIGTERM, SIGUSR1, SIGUSR2};
  for (int index = 0; index < 4; index++) sigaction(signals[index], &(struct sigaction){.sa_handler = on_signal}, NULL);
  signal(SIGPIPE, SIG_IGN);
  if (bridge_start(&config, now_ms()) < 0) die("the profile does not fit the flash image's geometry");

  while (last_signal != SIGINT && last_signal != SIGTERM && !is_finished()) {
    if (last_signal == SIGUSR1 || last_signal == SIGUSR2) {
      pjl_key key = last_signal == SIGUSR1 ? PJL_KEY_CONTINUE : PJL_KEY_JOB_CANCEL;
      last_signal = 0;
      pjl_press_key(key);
    }
    if (printer_has_failed && from_host < 0) die("the printer did not take all of the job");
    bool is_busy = bridge_step(&(bridge_inputs){.now_ms = now_ms(), .printer_error = printer_has_failed});
    move_bytes(is_busy ? 0 : SLEEP_MS);
  }
  return EXIT_SUCCESS;
}
