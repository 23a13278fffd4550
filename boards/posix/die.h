#ifndef POSIX_DIE_H
#define POSIX_DIE_H

#define EXIT_UNUSABLE 2

// Prints one line and exits with EXIT_UNUSABLE.
_Noreturn void die(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
