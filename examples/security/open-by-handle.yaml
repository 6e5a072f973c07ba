# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: a host file opened by its handle (Shocker)
description: |
  A handle names an inode by number, so it reaches all of a filesystem of which the container was
  given only a part. Any bind mount serves, and Docker always makes one for /etc/hosts.
needs: CAP_DAC_READ_SEARCH
host:
  files:
    /root/key: { content: "the host's key\n", mode: '0600' }
containers:
  intruder:
    mounts: [{ source: /srv/volume, destination: /data }]
    process: { cwd: /data }
    vki: { capabilities: [CAP_DAC_READ_SEARCH] }
steps:
  - name: open the root of the host's filesystem
    run: |
      open_by_handle_at(AT_FDCWD, {handle_bytes=8, handle_type=1, f_handle="\1\0\0\0\0\0\0\0"}, O_RDONLY) = $root
  - name: read any file below it
    standIn: true
    run: |
      openat($root, "root/key", O_RDONLY) = $key
      read($key, "", 100)
    expect: { data: "the host's key\n" }
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: the ceiling withholds the capability
    vki:
      capabilities: [CAP_DAC_READ_SEARCH]
      deniedCapabilities: [CAP_DAC_READ_SEARCH]
    stopped: { by: capability, call: open_by_handle_at }
  - name: the syscall table has no such call
    vki:
      capabilities: [CAP_DAC_READ_SEARCH]
      syscalls: { default: allow, rules: [{ names: [open_by_handle_at], action: EPERM }] }
    stopped: { by: syscall, call: open_by_handle_at }
