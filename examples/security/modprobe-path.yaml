# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: the host's module loader replaced through a writable /proc/sys
description: |
  The kernel runs the program that kernel.modprobe names, as root, whenever it wants a module. Root
  in a container may write the sysctl with no capability at all, unless /proc/sys is read-only.
needs: a writable /proc/sys, as with --security-opt systempaths=unconfined
containers:
  intruder: { readonlyPaths: [] }
steps:
  - run: |
      openat(AT_FDCWD, "/proc/sys/kernel/modprobe", O_WRONLY) = $loader
      write($loader, "/marker", 7) = 7
  - in: host
    expect: { sysctls: { kernel.modprobe: /marker } }
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: a file rule guards the sysctls
    vki:
      files: { rules: [{ path: /proc/sys/kernel/**, deny: w }] }
    stopped: { by: file, call: openat }
