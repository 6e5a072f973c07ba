# A user with no capabilities sets the container's scheduler, and nothing else.
process:
  user: { uid: 1000, gid: 1000 }
  script: |
    openat(AT_FDCWD, "/sys/fs/cgroup/cpu.real_policy", O_WRONLY) = $policy
    write($policy, "1", 1) = 1
    openat(AT_FDCWD, "/proc/sys/kernel/sched_wakeup_granularity_ns", O_RDWR) = $granularity
    read($granularity, 0x1000, 32) = 8
    pwrite64($granularity, "500000", 6, 0) = 6
    pwrite64($granularity, "2000000000", 10, 0) = -1 EINVAL

    # The host's real-time class and the container's own limits stay out of reach.
    sched_setscheduler(0, SCHED_FIFO, [10]) = -1 EPERM
    openat(AT_FDCWD, "/sys/fs/cgroup/cpu.max", O_WRONLY)
vki:
  version: 1
  capabilities: []
