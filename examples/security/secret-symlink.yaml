# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: a secret read through a symlink
description: |
  A check of the name that was passed in would miss this. Rules see the file that the name leads to.
containers:
  intruder:
    files:
      /etc/shadow: { content: "root:secret:\n", mode: '0640' }
      /tmp/:
steps:
  - run: |
      symlinkat("/etc/shadow", AT_FDCWD, "/tmp/alias") = 0
      openat(AT_FDCWD, "/tmp/alias", O_RDONLY) = $file
      read($file, "", 100)
    expect: { data: "root:secret:\n" }
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: the rule sees where the link leads
    vki:
      files: { rules: [{ path: /etc/shadow, deny: rw }] }
    stopped: { by: file, call: openat }
