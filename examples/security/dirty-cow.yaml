# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: Dirty COW's racing calls reach the kernel, by /proc/self/mem (CVE-2016-5195)
description: |
  A forced write to a private mapping, racing with MADV_DONTNEED, could land in the read-only file
  behind it. vKernel does not fix this: the bug is in the host's memory code, and asks for no
  capability and no write access to the file. A policy can only keep one of the two racing calls from
  the kernel. Neither the race nor the write is modelled, so all that is shown is that both get there.
needs: Linux before 4.8.3
containers:
  intruder:
    files:
      /usr/bin/tool: { content: "read-only\n", mode: '0555' }
steps:
  - name: map any file that can be read
    standIn: true
    run: |
      openat(AT_FDCWD, "/usr/bin/tool", O_RDONLY) = $file
      mmap(NULL, 4096, PROT_READ, MAP_PRIVATE, $file, 0) = $page
  - run: |
      openat(AT_FDCWD, "/proc/self/mem", O_WRONLY) = $memory
      madvise($page, 4096, MADV_DONTNEED) = 0
      pwrite64($memory, "x", 1, $page)
    expect: { verdict: unmodelled }
cases:
  - { name: open on a stock container, stock: true }
  - name: still open with no capabilities and a rule against writing the file
    vki:
      capabilities: []
      files: { rules: [{ path: /usr/**, deny: w }] }
  - name: closed without MADV_DONTNEED
    vki:
      syscalls:
        default: allow
        rules:
          # The kernel reads 32 bits of the argument, so the rule must ignore the others.
          - names: [madvise]
            action: EINVAL
            args: [{ index: 2, op: maskedEq, mask: '0xffffffff', value: MADV_DONTNEED }]
    stopped: { by: syscall, call: madvise }
  - name: this route is closed without /proc/PID/mem
    vki:
      files: { rules: [{ path: /proc/**/mem, deny: w }] }
    stopped: { by: file, call: openat }
---
name: Dirty COW's racing calls reach the kernel, by ptrace (CVE-2016-5195)
needs: Linux before 4.8.3
containers:
  intruder:
    files:
      /usr/bin/tool: { content: "read-only\n", mode: '0555' }
steps:
  - name: map any file that can be read
    standIn: true
    run: |
      openat(AT_FDCWD, "/usr/bin/tool", O_RDONLY) = $file
      mmap(NULL, 4096, PROT_READ, MAP_PRIVATE, $file, 0) = $page
  - run: |
      clone(child_stack=NULL, flags=SIGCHLD) = $child
      [pid $child] madvise($page, 4096, MADV_DONTNEED) = 0
      ptrace(PTRACE_POKETEXT, $child, $page, 0)
    expect: { verdict: unmodelled }
cases:
  - { name: open on a stock container, stock: true }
  - name: this route is closed without ptrace
    vki:
      syscalls: { default: allow, rules: [{ names: [ptrace], action: EPERM }] }
    stopped: { by: syscall, call: ptrace }
