/* A script as it lies in memory, shared by the guest's init and the probe. linux/image.ts writes it. */
#include <stdint.h>

/* Pointers in an image are absolute, so everyone maps it here. */
#define IMAGE_BASE 0x600000000000
#define IMAGE_LIMIT (8 << 20)
#define MAX_TASKS 64

enum state { NOT_RUN, ENTERED, RETURNED };

struct line {
	uint32_t nr, task, state, makes_task;
	int64_t args[6], result;
};

struct image {
	uint32_t size, count;
	/* The first lines set the guest up, and init runs them. The rest are the script. */
	uint32_t setup_count;
	/* The wait status of the container's first process, or -1 if it outlived the script. */
	int32_t status;
	uint32_t last_task, current;
	/* Each task may run its lines that come before this one. It sleeps on the word. */
	uint32_t turn[MAX_TASKS];
	struct line lines[];
};
