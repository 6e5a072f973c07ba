# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: a secret read after its directory is renamed
description: |
  The rule names the file and not its directory, so the rename is allowed. AppArmor, which goes by
  the present name, then lets the read through. A vKI's denial stays with the inode.
containers:
  intruder:
    files:
      /etc/shadow: { content: "root:secret:\n", mode: '0640' }
      /tmp/:
steps:
  - run: |
      renameat2(AT_FDCWD, "/etc", AT_FDCWD, "/tmp/moved", 0) = 0
      openat(AT_FDCWD, "/tmp/moved/shadow", O_RDONLY) = $file
      read($file, "", 100)
    expect: { data: "root:secret:\n" }
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: the rule follows the inode
    vki:
      files: { rules: [{ path: /etc/shadow, deny: rw }] }
    stopped: { by: file, call: openat, reason: { contains: is the same file } }
