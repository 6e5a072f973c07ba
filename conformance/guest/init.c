/*
 * The guest's pid 1. For each image in the memory that it shares with the host, it starts a
 * container under runc, hands the probe one line at a time, and copies the results back.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/futex.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/reboot.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "image.h"

#define image ((volatile struct image *)IMAGE_BASE)
#define must(result) check((long)(result), #result)

/* Longer than any timeout that a script sets. */
#define PATIENCE_US 30000

static int loadavg;

static long check(long result, const char *what)
{
	if (result == -1) {
		printf("failed: %s: %m\n", what);
		reboot(RB_AUTOBOOT);
	}
	return result;
}

static char *read_file(const char *path)
{
	static char text[256];
	int fd = open(path, O_RDONLY);
	ssize_t size = read(fd, text, sizeof(text) - 1);

	close(fd);
	text[size < 0 ? 0 : size] = 0;
	return text;
}

static void mount_filesystems(void)
{
	/* runc cannot pivot out of the initramfs itself, but can out of a bind mount of it. */
	must(mount("/", "/root", NULL, MS_BIND, NULL));
	must(chdir("/root"));
	must(mount(".", "/", NULL, MS_MOVE, NULL));
	must(chroot("."));
	must(mount("proc", "/proc", "proc", 0, NULL));
	must(mount("sys", "/sys", "sysfs", 0, NULL));
	must(mount("dev", "/dev", "devtmpfs", 0, NULL));
	must(mount("run", "/run", "tmpfs", 0, NULL));
	must(mount("cgroup", "/sys/fs/cgroup", "cgroup2", 0, NULL));
	must(mount("security", "/sys/kernel/security", "securityfs", 0, NULL));
}

static char *map_file(const char *path, void *at)
{
	int fd = must(open(path, O_RDWR | O_CLOEXEC));
	struct stat status;

	must(fstat(fd, &status));
	at = (void *)must(mmap(at, status.st_size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0));
	close(fd);
	return at;
}

/* Runs a program on pipes, as a runtime's caller would, and returns the end that reads them. */
static int spawn(char *const argv[])
{
	int in[2], out[2], status;
	char message[2048];
	pid_t pid;

	must(pipe2(in, O_CLOEXEC));
	must(pipe2(out, O_CLOEXEC));
	if (!(pid = must(fork()))) {
		dup2(in[0], 0), dup2(out[1], 1), dup2(out[1], 2);
		execv(argv[0], argv);
		_exit(127);
	}
	close(in[0]), close(in[1]), close(out[1]);
	must(waitpid(pid, &status, 0));
	if (status) {
		printf("failed: %s: %.*s\n", argv[0], (int)read(out[0], message, sizeof(message)), message);
		reboot(RB_AUTOBOOT);
	}
	return out[0];
}

/* runc's threads have used up the first pids. The script's first child is to get 2. */
static void rewind_pids(pid_t container)
{
	int pidfd = must(syscall(SYS_pidfd_open, container, 0));
	pid_t pid = must(fork());

	if (!pid) {
		must(setns(pidfd, CLONE_NEWPID));
		if (!must(fork()))
			must(write(open("/proc/sys/kernel/ns_last_pid", O_WRONLY), "1", 1));
		wait(NULL);
		_exit(0);
	}
	must(waitpid(pid, NULL, 0));
	close(pidfd);
}

/* There is one CPU, so when nothing else can run, all that a call set off has happened. */
static void let_others_run(void)
{
	char text[64];

	do {
		sched_yield();
		must(pread(loadavg, text, sizeof(text), 0));
	} while (memcmp(strchr(text, '/') - 2, " 1", 2));
}

/* Whether a process is running, or in a sleep that ends by itself such as an RCU grace period. */
static int anyone_busy(void)
{
	glob_t found;
	int busy = 0;

	glob("/proc/[1-9]*[0-9]/stat", 0, NULL, &found);
	for (size_t n = 0; n < found.gl_pathc; n++) {
		char *state = strrchr(read_file(found.gl_pathv[n]), ')');

		busy |= state && (state[2] == 'R' || state[2] == 'D');
	}
	globfree(&found);
	return busy;
}

/* Waits until the task is through the line, or is blocked or dead, and so lets later lines go. */
static void give_turn(uint32_t at)
{
	volatile struct line *line = &image->lines[at];
	uint32_t last_task = image->last_task;

	image->turn[line->task] = at + 1;
	syscall(SYS_futex, &image->turn[line->task], FUTEX_WAKE, 1);
	for (int waited = 0;; waited += 2000) {
		uint32_t current = image->current;

		let_others_run();
		/* The parent of a vfork sleeps on, in a state that looks busy. */
		if (line->state == RETURNED || image->last_task != last_task)
			return;
		if (line->state == NOT_RUN && line->task != 1)
			return;
		if (current != image->current)
			waited = 0;
		if (waited >= PATIENCE_US && !anyone_busy() && current == image->current)
			return let_others_run();
		usleep(2000);
	}
}

static void run_script(void)
{
	const struct sched_param no_priority = { 0 };
	uint32_t at = image->setup_count;

	/* Until there is a second task, the first need not wait for its turns. */
	while (at + 1 < image->count && !image->lines[at].makes_task)
		at++;
	/* Whoever is woken then gets the CPU at once. */
	must(sched_setscheduler(0, SCHED_IDLE, &no_priority));
	for (; at < image->count; at++)
		give_turn(at);
	must(sched_setscheduler(0, SCHED_OTHER, &no_priority));
}

static void run_case(int number)
{
	char id[16];
	int output, status;
	pid_t pid;

	for (uint32_t at = 0; at < image->setup_count; at++) {
		volatile int64_t *a = image->lines[at].args;

		must(syscall(image->lines[at].nr, a[0], a[1], a[2], a[3], a[4], a[5]));
	}
	if (access("/bundle/profile", F_OK) == 0)
		close(spawn((char *[]){ "/sbin/apparmor_parser", "-rK", "/bundle/profile", NULL }));
	sprintf(id, "case%d", number);
	output = spawn((char *[]){ "/sbin/runc", "run", "--detach", "--bundle", "/bundle",
				   "--pid-file", "/bundle/pid", id, NULL });
	pid = atoi(read_file("/bundle/pid"));
	/* The container has executed the probe once its threads are gone. */
	while (anyone_busy())
		usleep(2000);
	rewind_pids(pid);
	run_script();
	if (waitpid(pid, &status, WNOHANG) == pid) {
		image->status = status;
	} else {
		kill(pid, SIGKILL);
		must(waitpid(pid, NULL, 0));
	}
	close(output);
	must(umount2("/bundle", MNT_DETACH));
}

int main(void)
{
	char *shared;

	umask(0);
	setvbuf(stdout, NULL, _IOLBF, 0);
	mount_filesystems();
	loadavg = must(open("/proc/loadavg", O_RDONLY | O_CLOEXEC));
	shared = map_file("/sys/bus/pci/devices/0000:00:08.0/resource2", NULL);
	must(truncate("/suite/image", IMAGE_LIMIT));
	map_file("/suite/image", (void *)IMAGE_BASE);
	for (uint32_t number = 0, size; (size = *(uint32_t *)shared); number++, shared += size) {
		memcpy((void *)image, shared, size);
		run_case(number);
		memcpy(shared, (void *)image, size);
		puts("done");
	}
	reboot(RB_AUTOBOOT);
}
