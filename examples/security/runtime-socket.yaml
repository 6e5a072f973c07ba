# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: the container runtime reached through its socket
description: Whoever can talk to the Docker daemon can start a privileged container.
needs: the daemon's socket mounted into the container
containers:
  intruder:
    mounts: [{ source: /run, destination: /run }]
steps:
  - in: host
    run: |
      socket(AF_UNIX, SOCK_STREAM, 0) = $daemon
      bind($daemon, {sa_family=AF_UNIX, sun_path="/run/docker.sock"}, 110) = 0
      listen($daemon, 1) = 0
  - run: |
      socket(AF_UNIX, SOCK_STREAM, 0) = $client
      connect($client, {sa_family=AF_UNIX, sun_path="/run/docker.sock"}, 110) = 0
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: a file rule guards the socket
    vki:
      files: { rules: [{ path: '/{,var/}run/docker.sock', deny: rw }] }
    stopped: { by: file, call: connect }
