# yaml-language-server: $schema=../schemas/vki.schema.json
version: 1
syscalls:
  default: ENOSYS
  allow: [openat, read, write, close, socket, bind, mount, exit_group]
capabilities: [CAP_NET_BIND_SERVICE]
files:
  rules:
    - { path: /etc/shadow, deny: rw }
