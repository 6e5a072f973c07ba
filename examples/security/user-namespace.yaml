# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: CAP_SYS_ADMIN regained in a user namespace
description: |
  Whoever makes a user namespace holds every capability in it. That is no escape by itself, but it
  opens the kernel code that most escapes go through, such as CVE-2022-0185. Docker's default
  seccomp profile refuses the call; Kubernetes applies no profile unless told to.
containers:
  intruder:
steps:
  - run: unshare(CLONE_NEWUSER) = 0
  - name: use the capability
    standIn: true
    run: |
      unshare(CLONE_NEWUTS) = 0
      sethostname("taken", 5) = 0
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: the ceiling holds in every namespace
    vki: { version: 1 }
    stopped: { by: capability, capability: CAP_SYS_ADMIN, escalation: true }
  - name: the syscall table refuses the flag
    vki:
      syscalls:
        default: allow
        rules:
          - names: [unshare]
            action: EPERM
            args: [{ index: 0, op: maskedEq, mask: CLONE_NEWUSER, value: CLONE_NEWUSER }]
    stopped: { by: syscall, call: unshare }
---
name: CAP_SYS_ADMIN regained in a user namespace made by clone
containers:
  intruder:
steps:
  - run: clone(child_stack=NULL, flags=CLONE_NEWUSER|SIGCHLD) = $child
  - name: use the capability
    standIn: true
    run: |
      [pid $child] unshare(CLONE_NEWUTS) = 0
      [pid $child] sethostname("taken", 5) = 0
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: the ceiling holds in every namespace
    vki: { version: 1 }
    stopped: { by: capability, capability: CAP_SYS_ADMIN, escalation: true }
  - name: the syscall table refuses the flag
    vki:
      syscalls:
        default: allow
        rules:
          - names: [clone]
            action: EPERM
            args: [{ index: 0, op: maskedEq, mask: CLONE_NEWUSER, value: CLONE_NEWUSER }]
    stopped: { by: syscall, call: clone }
---
name: CAP_SYS_ADMIN regained in a user namespace made by clone3
description: Its flags are in memory, where no filter sees them. On ENOSYS, libc falls back to clone.
containers:
  intruder:
steps:
  - run: clone3({flags=CLONE_NEWUSER, exit_signal=SIGCHLD}, 88) = $child
  - name: use the capability
    standIn: true
    run: |
      [pid $child] unshare(CLONE_NEWUTS) = 0
      [pid $child] sethostname("taken", 5) = 0
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: the ceiling holds in every namespace
    vki: { version: 1 }
    stopped: { by: capability, capability: CAP_SYS_ADMIN, escalation: true }
  - name: the syscall table has no such call
    vki:
      syscalls: { default: allow, rules: [{ names: [clone3], action: ENOSYS }] }
    stopped: { by: syscall, call: clone3 }
