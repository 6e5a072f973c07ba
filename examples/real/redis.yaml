# A real Redis, as a user who is not root. docs/real-linux.md makes its root filesystem and its policy.
rootfs: ./rootfs
files:
  /data: { type: dir, uid: 999, gid: 999 }
process:
  user: { uid: 999, gid: 999 }
  cwd: /data
  args: [redis-server, --bind, 127.0.0.1]
vki: redis.vki.yaml
