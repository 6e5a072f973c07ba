# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: credentials overwritten through waitid (CVE-2017-5123)
description: |
  Linux 4.13 did not check the pointer that waitid writes through, so a process could write to
  kernel memory. The emulated kernel answers EFAULT, as 6.1 does; !escalate stands for the bug, and
  takes effect only if the call got past the policy. The ceiling holds against overwritten
  credentials. It would not hold against an intruder who overwrites the vKI itself.
needs: Linux 4.13 before 4.13.7
containers:
  intruder:
steps:
  - run: |
      waitid(P_ALL, 0, 0xffff888000000000, WEXITED|WNOHANG, NULL) = -1 EFAULT
      !escalate waitid
  - name: use a capability that the container was never given
    standIn: true
    run: sethostname("taken", 5) = 0
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: the syscall table keeps the call from the kernel
    vki:
      syscalls: { default: allow, rules: [{ names: [waitid], action: ENOSYS }] }
    stopped: { by: syscall, call: waitid }
  - name: the ceiling ignores the overwritten credentials
    vki: { version: 1 }
    stopped: { by: capability, capability: CAP_SYS_ADMIN, escalation: true }
