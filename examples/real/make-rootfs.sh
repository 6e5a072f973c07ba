#!/bin/sh
# Makes a root filesystem out of programs that this machine has, and the libraries that they load.
# usage: make-rootfs.sh FOLDER PROGRAM...
set -eu
root=$1
shift
mkdir -p "$root"
for name in "$@"; do
  program=$(PATH=$PATH:/usr/sbin:/sbin command -v "$name") || {
    echo "$0: $name is not installed" >&2
    exit 2
  }
  install -D "$program" "$root/usr/bin/$name"
  for library in $(ldd "$program" 2>/dev/null | grep -o '/[^ ]*'); do
    install -D "$library" "$root$library"
  done
done
