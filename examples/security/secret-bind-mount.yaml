# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: a secret read through a bind mount
description: |
  A bind mount shows a directory at a second place, which AppArmor's file rules take for another.
needs: CAP_SYS_ADMIN
containers:
  intruder:
    files:
      /etc/shadow: { content: "root:secret:\n", mode: '0640' }
      /tmp/:
    vki: { capabilities: [CAP_SYS_ADMIN] }
steps:
  - run: |
      mount("/etc", "/tmp/", NULL, MS_BIND, NULL) = 0
      openat(AT_FDCWD, "/tmp/shadow", O_RDONLY) = $file
      read($file, "", 100)
    expect: { data: "root:secret:\n" }
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: the rule follows the inode
    vki:
      capabilities: [CAP_SYS_ADMIN]
      files: { rules: [{ path: /etc/shadow, deny: rw }] }
    stopped: { by: file, call: openat, reason: { contains: is the same file } }
