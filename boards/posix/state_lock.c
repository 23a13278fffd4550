// The same steps as host/device/flash/state-lock.ts: leave a file lock.PID, then look for others.

#define _DEFAULT_SOURCE
#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "posix.h"

#define IDENTITY_SIZE 32
#define START_TIME_FIELD 19

static char own_file[PATH_MAX];

static void read_text(const char *path, char *text, size_t capacity) {
  FILE *file = fopen(path, "r");
  text[file ? fread(text, 1, capacity - 1, file) : 0] = '\0';
  if (file) fclose(file);
}

// The time at which a process started, "ended" for a zombie, or nothing where there is no /proc.
static void identify(long pid, char identity[IDENTITY_SIZE]) {
  char path[64];
  char stat[1024];
  snprintf(path, sizeof path, "/proc/%ld/stat", pid);
  read_text(path, stat, sizeof stat);
  char *after_name = strrchr(stat, ')');
  const char *field = after_name ? strtok(after_name + 1, " ") : NULL;
  bool has_ended = field && *field == 'Z';
  for (int index = 0; field && index < START_TIME_FIELD; index++) field = strtok(NULL, " ");
  snprintf(identity, IDENTITY_SIZE, "%s", has_ended ? "ended" : field ? field : "");
}

static bool is_still_held(const char *file, long pid) {
  char recorded[IDENTITY_SIZE];
  char actual[IDENTITY_SIZE];
  if (kill((pid_t)pid, 0) != 0) return errno == EPERM;
  read_text(file, recorded, sizeof recorded);
  identify(pid, actual);
  return strcmp(actual, "ended") != 0 && (!*recorded || !*actual || strcmp(recorded, actual) == 0);
}

static void unlock(void) { unlink(own_file); }

void state_lock(const char *folder) {
  char identity[IDENTITY_SIZE];
  identify(getpid(), identity);
  snprintf(own_file, sizeof own_file, "%s/lock.%ld", folder, (long)getpid());
  FILE *own = fopen(own_file, "w");
  if (!own || fputs(identity, own) < 0 || fclose(own) != 0) die("state %s: %s", folder, strerror(errno));
  atexit(unlock);

  DIR *listing = opendir(folder);
  if (!listing) die("state %s: %s", folder, strerror(errno));
  for (struct dirent *entry = readdir(listing); entry; entry = readdir(listing)) {
    long pid;
    char extra;
    char file[PATH_MAX];
    if (sscanf(entry->d_name, "lock.%9ld%c", &pid, &extra) != 1 || pid <= 0 || pid == getpid()) continue;
    snprintf(file, sizeof file, "%s/%s", folder, entry->d_name);
    if (is_still_held(file, pid)) die("state %s is in use by process %ld", folder, pid);
    unlink(file);
  }
  closedir(listing);
}
