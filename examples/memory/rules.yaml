# yaml-language-server: $schema=../../schemas/container.schema.json
# khugepaged collapses a range once huge pages are on, and a rule keeps them on only above 1 MiB.
id: adaptive
process:
  script: |
    mmap(NULL, 2097152, PROT_READ|PROT_WRITE, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = $heap
    !touch $heap 1200KiB
    !khugepaged
    munmap($heap, 2097152) = 0
vki:
  version: 1
  memory:
    thp: never
    rules:
      - when: { metric: residentBytes, above: 1048576 }
        set: { thp: always }
