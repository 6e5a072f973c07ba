# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: a secret read through a hard link
description: |
  A hard link is a second name of the same inode, with no trace of the first.
containers:
  intruder:
    files:
      /etc/shadow: { content: "root:secret:\n", mode: '0640' }
      /tmp/:
steps:
  - run: |
      linkat(AT_FDCWD, "/etc/shadow", AT_FDCWD, "/tmp/alias", 0) = 0
      openat(AT_FDCWD, "/tmp/alias", O_RDONLY) = $file
      read($file, "", 100)
    expect: { data: "root:secret:\n" }
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: the rule follows the inode
    vki:
      files: { rules: [{ path: /etc/shadow, deny: rw }] }
    stopped: { by: file, call: openat, reason: { contains: is the same file } }
