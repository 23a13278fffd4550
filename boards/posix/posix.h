#ifndef POSIX_BOARD_H
#define POSIX_BOARD_H

#include "die.h"
#include "micropjl.h"

// The flash image in a state folder, which is created if need be. With NULL, flash in memory.
const pjl_flash *file_flash_open(const char *folder);

// Dies if another process is using the folder. Lets go at exit.
void state_lock(const char *folder);

#endif
