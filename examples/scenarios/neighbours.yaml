# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: a volume is shared, and a policy is not
containers:
  writer:
    mounts: [{ source: /srv/shared, destination: /data }]
  reader:
    mounts: [{ source: /srv/shared, destination: /data }]
    vki:
      files:
        rules:
          - { path: /data/**, deny: w }
      isolate: [log]
steps:
  - in: writer
    run: |
      openat(AT_FDCWD, "/data/note", O_WRONLY|O_CREAT, 0644) = $note
      write($note, "hello\n", 6) = 6
    expect:
      files: { /srv/shared/note: "hello\n" }
  - in: reader
    run: |
      openat(AT_FDCWD, "/data/note", O_RDONLY) = $note
      read($note, "", 100)
    expect: { data: "hello\n" }
  - name: the reader cannot remove it, and the denial is logged
    in: reader
    run: unlink("/data/note") = -1 EACCES
    expect:
      by: file
      rule: neighbours.yaml:11
      log: { contains: container=reader, lacks: Linux version }
---
name: an update takes effect at once, and cannot raise the ceiling
containers:
  web: ../ctr.yaml
steps:
  - run: openat(AT_FDCWD, "/srv/www/index.html", O_RDONLY) = 3
  - update: web
    vki: { capabilities: [CAP_SYS_ADMIN] }
    expect: { error: { contains: cannot raise the capability ceiling } }
  - update: web
    vki: { capabilities: [], syscalls: { default: kill } }
  - run: openat(AT_FDCWD, "/srv/www/index.html", O_RDONLY)
    expect: { verdict: kill, state: stopped, status: 159 }
