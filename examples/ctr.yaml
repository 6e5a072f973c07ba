# yaml-language-server: $schema=../schemas/container.schema.json
# A web server that an intruder has got into. Each of the three layers stops one step.
id: web
files:
  /etc/shadow: { content: "root:*:\n", mode: '0640', gid: 42 }
  /srv/www/index.html: { content: "hello\n" }
  /srv/www/backup: { symlink: /etc/shadow }
process:
  user: { uid: 0, gid: 0 }
  script: |
    openat(AT_FDCWD, "/srv/www/index.html", O_RDONLY) = $page
    read($page, "", 4096) = 6
    openat(AT_FDCWD, "/srv/www/backup", O_RDONLY) = -1 EACCES
    unshare(CLONE_NEWUSER) = -1 ENOSYS
    socket(AF_INET, SOCK_RAW, IPPROTO_ICMP) = -1 EPERM
    !escalate
    mount("none", "/srv", "tmpfs", 0, NULL) = -1 EPERM
vki: web.vki.yaml
