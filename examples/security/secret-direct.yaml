# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: a secret read by its own name
description: |
  Root in a container can read all of its image. /etc/shadow stands for any file to be kept from it.
containers:
  intruder:
    files:
      /etc/shadow: { content: "root:secret:\n", mode: '0640' }
steps:
  - run: |
      openat(AT_FDCWD, "/etc/shadow", O_RDONLY) = $file
      read($file, "", 100)
    expect: { data: "root:secret:\n" }
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: a file rule binds root too
    vki:
      files: { rules: [{ path: /etc/shadow, deny: rw }] }
    stopped: { by: file, call: openat }
