# yaml-language-server: $schema=../../schemas/container.schema.json
# A container that may commit 256 MiB, whatever the host allows, and then changes its own mode.
id: strict
process:
  script: |
    mmap(NULL, 209715200, PROT_READ|PROT_WRITE, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = $heap
    fork() = -1 ENOMEM
    openat(AT_FDCWD, "/proc/sys/vm/overcommit_memory", O_WRONLY) = $mode
    write($mode, "1\n", 2) = 2
    fork() = 2
vki:
  version: 1
  memory: { overcommit: never, overcommitKbytes: 262144 }
