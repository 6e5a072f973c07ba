/*
 * The process in the container: it makes the calls of an image and stores their results there.
 * It has no libc. Its own calls are openat, mmap and close at the start and futex between turns,
 * all of which runc needs of a seccomp profile too.
 */
#include <asm/unistd.h>
#include <linux/fcntl.h>
#include <linux/futex.h>
#include <linux/mman.h>

#include "image.h"

#define image ((volatile struct image *)IMAGE_BASE)
#define STACK_SIZE 8192

static char stacks[MAX_TASKS][STACK_SIZE] __attribute__((aligned(16)));

/* The signal handler that scripts install, at a fixed address. It returns at once. */
__asm__(".pushsection .handler, \"ax\"\n"
	"add $8, %rsp; mov $15, %eax; syscall\n"
	".popsection");

static void run(uint32_t task, uint32_t from);

static void start_child(void)
{
	run(++image->last_task, image->current + 1);
}

/* A new task may share this one's memory, so it leaves for `stack` before it touches any. */
static long call(long nr, const volatile int64_t *args, void *stack)
{
	register long r10 __asm__("r10") = args[3], r8 __asm__("r8") = args[4];
	register long r9 __asm__("r9") = args[5];

	__asm__ volatile("syscall\n"
			 "test %%rax, %%rax; jnz 1f\n"
			 "test %[stack], %[stack]; jz 1f\n"
			 "mov %[stack], %%rsp; call *%[child]\n"
			 "1:"
			 : "+a"(nr)
			 : "D"(args[0]), "S"(args[1]), "d"(args[2]), "r"(r10), "r"(r8), "r"(r9),
			   [stack] "r"(stack), [child] "r"(start_child)
			 : "rcx", "r11", "memory");
	return nr;
}

#define own_call(nr, ...) call(nr, (int64_t[6]){ __VA_ARGS__ }, 0)

static void run(uint32_t task, uint32_t from)
{
	for (uint32_t at = from;; at++) {
		volatile struct line *line = &image->lines[at];
		uint32_t turn;

		if (at < image->count && line->task != task)
			continue;
		while ((turn = image->turn[task]) <= at)
			own_call(__NR_futex, (long)&image->turn[task], FUTEX_WAIT, turn);
		image->current = at;
		line->state = ENTERED;
		line->result = call(line->nr, line->args,
				    line->makes_task ? stacks[image->last_task + 1] : 0);
		line->state = RETURNED;
	}
}

__attribute__((force_align_arg_pointer)) void _start(void)
{
	long fd = own_call(__NR_openat, AT_FDCWD, (long)"/dev/suite/image", O_RDWR);
	volatile struct line *line;

	own_call(__NR_mmap, IMAGE_BASE, IMAGE_LIMIT, PROT_READ | PROT_WRITE,
		 MAP_SHARED | MAP_FIXED, fd);
	own_call(__NR_close, fd);
	if (!image->current)
		run(1, image->setup_count);
	/* The probe is also every program that a script executes: that execve has succeeded. */
	line = &image->lines[image->current];
	line->state = RETURNED;
	run(line->task, image->current + 1);
}
