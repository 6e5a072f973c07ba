# A real nginx. docs/real-linux.md makes its root filesystem and its policy.
rootfs: ./rootfs
files:
  /etc/passwd: { content: "root:x:0:0::/:/bin/sh\nwww-data:x:33:33::/:/bin/sh\n" }
  /etc/group: { content: "root:x:0:\nwww-data:x:33:\n" }
  /run: { type: dir }
  /var/lib/nginx: { type: dir }
  /srv/index.html: { content: "Served under a minimized policy.\n" }
  /etc/nginx/nginx.conf:
    content: |
      daemon off;
      user www-data;
      worker_processes 1;
      error_log stderr;
      events {}
      http {
        access_log off;
        server {
          listen 127.0.0.1:80;
          root /srv;
        }
      }
process:
  args: [nginx, -e, stderr]
vki: nginx.vki.yaml
