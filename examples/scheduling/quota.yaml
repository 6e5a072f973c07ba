# With a fifth of a CPU, 50 ms of work runs into a third period.
resources: { cpuQuota: 20000, cpuPeriod: 100000 }
process:
  script: |
    !compute 50ms
    clock_gettime(CLOCK_MONOTONIC, 0x1000) = 0
    openat(AT_FDCWD, "/sys/fs/cgroup/cpu.stat", O_RDONLY) = $stat
    read($stat, 0x1000, 256)
