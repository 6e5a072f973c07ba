# yaml-language-server: $schema=../schemas/host.schema.json
# A small machine, with a folder that containers can share as a volume.
cpus: 2
memory: 2GiB
swap: 512MiB
sysctls:
  kernel.dmesg_restrict: 0
files:
  /srv/shared: { type: dir, mode: '1777' }
  /srv/shared/motd: { content: "welcome\n" }
