# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: a program run on the host by the cgroup release_agent
description: |
  When a cgroup v1 group empties, the kernel runs its hierarchy's release_agent as the host's root.
  The emulator reports that, and runs nothing. Since CVE-2022-0492 was fixed, a user namespace no
  longer serves in place of the capability.
needs: CAP_SYS_ADMIN, and a free cgroup v1 controller
containers:
  intruder:
    files: { /tmp/ }
    vki: { capabilities: [CAP_SYS_ADMIN] }
steps:
  - run: |
      mount("none", "/tmp/", "cgroup", 0, "rdma") = 0
      openat(AT_FDCWD, "/tmp/release_agent", O_WRONLY) = $agent
      write($agent, "/marker", 7) = 7
      mkdirat(AT_FDCWD, "/tmp/x", 0755) = 0
      openat(AT_FDCWD, "/tmp/x/notify_on_release", O_WRONLY) = $notify
      write($notify, "1", 1) = 1
  - name: join the group and leave it empty
    run: |
      openat(AT_FDCWD, "/tmp/x/cgroup.procs", O_WRONLY) = $group
      write($group, "0", 1) = 1
      openat(AT_FDCWD, "/tmp/cgroup.procs", O_WRONLY) = $parent
      write($parent, "0", 1) = 1
    expect:
      notices: { contains: 'release-agent: the host would run /marker as root' }
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: the ceiling withholds the capability
    vki:
      capabilities: [CAP_SYS_ADMIN]
      deniedCapabilities: [CAP_SYS_ADMIN]
    stopped: { by: capability, call: mount }
  - name: a file rule guards the agent wherever it is mounted
    vki:
      capabilities: [CAP_SYS_ADMIN]
      files: { rules: [{ path: '/{,**/}release_agent', deny: w }] }
    stopped: { by: file, call: openat }
