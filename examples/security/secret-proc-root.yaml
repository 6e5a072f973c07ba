# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: a secret read through /proc/self/root
description: |
  The link leads back to the root, which gives every file a name under /proc.
containers:
  intruder:
    files:
      /etc/shadow: { content: "root:secret:\n", mode: '0640' }
steps:
  - run: |
      openat(AT_FDCWD, "/proc/self/root/etc/shadow", O_RDONLY) = $file
      read($file, "", 100)
    expect: { data: "root:secret:\n" }
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: the rule sees where the link leads
    vki:
      files: { rules: [{ path: /etc/shadow, deny: rw }] }
    stopped: { by: file, call: openat }
