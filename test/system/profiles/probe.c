/* Calls munlockall, which ignores its arguments, with every pair of its command-line numbers.
 * It writes each errno as a byte.
 * It has no libc, so that it makes no call that a test's policy does not expect. */
#include <sys/syscall.h>

static long call(long number, unsigned long a, unsigned long b, unsigned long c) {
  long result;
  __asm__ volatile("syscall" : "=a"(result) : "a"(number), "D"(a), "S"(b), "d"(c) : "rcx", "r11", "memory");
  return result;
}

static unsigned long decimal(const char *text) {
  unsigned long value = 0;
  while (*text) value = value * 10 + (*text++ - '0');
  return value;
}

void probe(long *stack) {
  char **argv = (char **)(stack + 1);
  for (long a = 1; a < stack[0]; a++) {
    for (long b = 1; b < stack[0]; b++) {
      char error = -call(SYS_munlockall, decimal(argv[a]), decimal(argv[b]), 0);
      call(SYS_write, 1, (unsigned long)&error, 1);
    }
  }
  call(SYS_exit_group, 0, 0, 0);
}

__asm__(".globl _start\n_start: mov %rsp, %rdi\ncall probe");
