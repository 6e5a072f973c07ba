# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: the host's kernel log read with syslog
description: |
  Linux has one log for all containers, with addresses, names and paths of the others in it. Docker's
  default seccomp profile refuses syslog, and most distributions set kernel.dmesg_restrict to 1.
needs: kernel.dmesg_restrict=0 on the host, or CAP_SYSLOG
containers:
  intruder:
steps:
  - in: host
    run: |
      openat(AT_FDCWD, "/dev/kmsg", O_WRONLY) = $log
      write($log, "a record of the host", 20) = 20
  - run: syslog(SYSLOG_ACTION_READ_ALL, "", 4096)
    expect: { data: { contains: a record of the host } }
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: an isolated log holds only its own records
    vki: { isolate: [log] }
    stopped: { by: isolation }
---
name: the host's kernel log read from /dev/kmsg
needs: kernel.dmesg_restrict=0 on the host or CAP_SYSLOG, and --device /dev/kmsg
containers:
  intruder:
steps:
  - name: read the first record of the host's boot
    run: |
      openat(AT_FDCWD, "/dev/kmsg", O_RDONLY|O_NONBLOCK) = $log
      read($log, "", 4096)
    expect: { data: { contains: Linux version } }
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: an isolated log holds only its own records
    vki: { isolate: [log] }
    stopped: { by: isolation }
