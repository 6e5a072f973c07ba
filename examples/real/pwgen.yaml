# A real pwgen. docs/real-linux.md makes its root filesystem and its policy.
rootfs: ./rootfs
process:
  args: [pwgen, '-1', '16', '5']
vki: pwgen.vki.yaml
