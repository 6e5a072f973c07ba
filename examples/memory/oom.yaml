# yaml-language-server: $schema=../../schemas/container.schema.json
# A child outgrows the container's limit. The OOM killer takes it and spares its parent.
id: small
resources: { memory: 64MiB }
process:
  script: |
    mmap(NULL, 1073741824, PROT_READ|PROT_WRITE, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = $heap
    fork() = $child
    [pid $child] !touch $heap 1GiB
    wait4($child, NULL, 0, NULL) = 2
