# yaml-language-server: $schema=../../schemas/vki.schema.json
version: 1
files:
  rules:
    - { path: /etc/shadow, deny: rw }
isolate: [log]
