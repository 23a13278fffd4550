// Preloaded into QEMU: sends what it asks of a host's parallel port to the emulator, at 127.0.0.1:$PARALLEL_PORT.
// Each request is a letter and a byte, and only a read of the status is answered.

#define _GNU_SOURCE
#include <arpa/inet.h>
#include <dlfcn.h>
#include <errno.h>
#include <linux/ioctl.h>
#include <linux/ppdev.h>
#include <netinet/tcp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

static int tell(char letter, unsigned char value) {
  static int emulator = -1;
  if (emulator < 0) {
    struct sockaddr_in address = {AF_INET, htons(atoi(getenv("PARALLEL_PORT"))), {htonl(INADDR_LOOPBACK)}, {0}};
    emulator = socket(AF_INET, SOCK_STREAM, 0);
    setsockopt(emulator, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    if (connect(emulator, (struct sockaddr *)&address, sizeof address) != 0) abort();
  }
  if (TEMP_FAILURE_RETRY(write(emulator, (unsigned char[]){letter, value}, 2)) != 2) abort();
  return emulator;
}

int ioctl(int file, unsigned long request, ...) {
  static unsigned char data, control;
  va_list arguments;
  va_start(arguments, request);
  unsigned char *byte = va_arg(arguments, unsigned char *);
  va_end(arguments);
  if (_IOC_TYPE(request) != PP_IOCTL) return ((int (*)(int, unsigned long, ...))dlsym(RTLD_NEXT, "ioctl"))(file, request, byte);

  switch ((unsigned)request) {
    case PPWDATA: tell('D', data = *byte); break;
    case PPWCONTROL: tell('C', control = *byte); break;
    case PPRDATA: *byte = data; break;
    case PPRCONTROL: *byte = control; break;
    case PPRSTATUS: {
      int emulator = tell('S', 0);
      return TEMP_FAILURE_RETRY(read(emulator, byte, 1)) == 1 ? 0 : -1;
    }
  }
  return 0;
}
