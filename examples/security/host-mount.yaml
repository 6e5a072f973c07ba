# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: the host's crontab written through a volume
description: Root in a container is root to the host's files, wherever a mount shows them.
needs: the host's root mounted writable at /host
host:
  files:
    /etc/crontab: { content: "# empty\n" }
containers:
  intruder:
    mounts: [{ source: /, destination: /host, options: [bind] }]
steps:
  - run: |
      openat(AT_FDCWD, "/host/etc/crontab", O_WRONLY|O_APPEND) = $table
      write($table, "# marker\n", 9) = 9
    expect:
      files: { /etc/crontab: { contains: marker } }
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: a file rule makes the volume read-only
    vki:
      files: { rules: [{ path: /host/**, deny: w }] }
    stopped: { by: file, call: openat }
