# yaml-language-server: $schema=../../schemas/kernel-locks.schema.json
# A made-up kernel, to show the format of --kernel FILE.
name: one journal
locks:
  journal_lock: { kind: ticket, protects: the filesystem's journal }
  fd_lock: { kind: mcs, perProcess: true }
calls:
  - names: [open, openat, creat]
    on: [new-file]
    takes: [{ lock: journal_lock, site: start_transaction, times: 2 }]
  - names: [write]
    on: [file]
    takes: [{ lock: journal_lock, site: start_transaction }]
  - names: [open, openat, close]
    takes: [{ lock: fd_lock }]
