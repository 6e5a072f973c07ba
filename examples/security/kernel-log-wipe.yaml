# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: the host's kernel log cleared
description: Clearing the log hides an intruder's traces from dmesg on the host.
needs: CAP_SYSLOG or CAP_SYS_ADMIN
containers:
  intruder:
    vki: { capabilities: [CAP_SYSLOG] }
steps:
  - in: host
    run: |
      openat(AT_FDCWD, "/dev/kmsg", O_WRONLY) = $log
      write($log, "a record of the host", 20) = 20
  - run: syslog(SYSLOG_ACTION_CLEAR, NULL, 0)
  - in: host
    expect: { log: { lacks: a record of the host } }
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: an isolated container clears only its own view
    vki: { capabilities: [CAP_SYSLOG], isolate: [log] }
    stopped: { by: isolation }
