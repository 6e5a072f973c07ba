# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: the host's core_pattern set through a second /proc
description: |
  The kernel pipes each core dump on the host to the program that core_pattern names, as root.
  Docker makes /proc/sys read-only, but a /proc that the container mounts for itself is writable.
  A mount rule sees only mount(2): like AppArmor on Linux 6.1, it misses fsopen and move_mount.
needs: CAP_SYS_ADMIN
containers:
  intruder:
    files: { /tmp/ }
    vki: { capabilities: [CAP_SYS_ADMIN] }
steps:
  - run: |
      mount("proc", "/tmp/", "proc", 0, NULL) = 0
      openat(AT_FDCWD, "/tmp/sys/kernel/core_pattern", O_WRONLY) = $pattern
      write($pattern, "|/marker", 8) = 8
  - in: host
    expect: { sysctls: { kernel.core_pattern: '|/marker' } }
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: the ceiling withholds the capability
    vki:
      capabilities: [CAP_SYS_ADMIN]
      deniedCapabilities: [CAP_SYS_ADMIN]
    stopped: { by: capability, call: mount }
  - name: a mount rule refuses the filesystem
    vki:
      capabilities: [CAP_SYS_ADMIN]
      mounts: { rules: [{ action: deny, fstype: proc }] }
    stopped: { by: syscall, call: mount, reason: { contains: mount rules } }
---
name: the host's core_pattern set after unmounting the cover of /proc/sys
needs: CAP_SYS_ADMIN
containers:
  intruder:
    vki: { capabilities: [CAP_SYS_ADMIN] }
steps:
  - run: |
      umount2("/proc/sys", MNT_DETACH) = 0
      openat(AT_FDCWD, "/proc/sys/kernel/core_pattern", O_WRONLY) = $pattern
      write($pattern, "|/marker", 8) = 8
  - in: host
    expect: { sysctls: { kernel.core_pattern: '|/marker' } }
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: a file rule guards the sysctl
    vki:
      capabilities: [CAP_SYS_ADMIN]
      files: { rules: [{ path: /proc/sys/kernel/core_pattern, deny: w }] }
    stopped: { by: file, call: openat }
---
name: the host's core_pattern set after remounting /proc/sys
needs: CAP_SYS_ADMIN
containers:
  intruder:
    vki: { capabilities: [CAP_SYS_ADMIN] }
steps:
  - run: |
      mount(NULL, "/proc/sys", NULL, MS_REMOUNT|MS_BIND, NULL) = 0
      openat(AT_FDCWD, "/proc/sys/kernel/core_pattern", O_WRONLY) = $pattern
      write($pattern, "|/marker", 8) = 8
  - in: host
    expect: { sysctls: { kernel.core_pattern: '|/marker' } }
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: a file rule guards the sysctl
    vki:
      capabilities: [CAP_SYS_ADMIN]
      files: { rules: [{ path: /proc/sys/kernel/core_pattern, deny: w }] }
    stopped: { by: file, call: openat }
