// The same steps as host/device/flash/state-lock.ts: lock the folder, then leave a file lock.PID to say who has it.

#define _DEFAULT_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "posix.h"

// Open, and so locked, until the process ends.
static DIR *locked_folder;
static char own_note[32];

static void remove_own_note(void) { unlinkat(dirfd(locked_folder), own_note, 0); }

void state_lock(const char *folder) {
  locked_folder = opendir(folder);
  if (!locked_folder) die("state %s: %s", folder, strerror(errno));
  bool is_ours = flock(dirfd(locked_folder), LOCK_EX | LOCK_NB) == 0;
  if (!is_ours && errno != EWOULDBLOCK) die("state %s: %s", folder, strerror(errno));

  for (struct dirent *entry = readdir(locked_folder); entry; entry = readdir(locked_folder)) {
    unsigned long pid;
    char extra;
    if (sscanf(entry->d_name, "lock.%9lu%c", &pid, &extra) != 1) continue;
    if (!is_ours) die("state %s is in use by process %lu", folder, pid);
    unlinkat(dirfd(locked_folder), entry->d_name, 0);
  }
  if (!is_ours) die("state %s is in use by another process", folder);

  snprintf(own_note, sizeof own_note, "lock.%ld", (long)getpid());
  int note = openat(dirfd(locked_folder), own_note, O_WRONLY | O_CREAT, 0666);
  if (note < 0 || close(note) != 0) die("state %s: %s", folder, strerror(errno));
  atexit(remove_own_note);
}
