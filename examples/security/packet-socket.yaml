# yaml-language-server: $schema=../../schemas/scenario.schema.json
name: a packet socket opened
description: |
  With one, a container can forge ARP and DNS replies to its neighbours on the bridge, and reach the
  code of CVE-2020-14386. Docker grants CAP_NET_RAW by default. No packet is sent here.
containers:
  intruder:
steps:
  - run: socket(AF_PACKET, SOCK_RAW, 0) = 3
cases:
  - { name: succeeds on a stock container, stock: true }
  - name: the ceiling withholds the capability
    vki: { deniedCapabilities: [CAP_NET_RAW] }
    stopped: { by: capability, capability: CAP_NET_RAW }
  - name: a network rule refuses the family
    vki:
      network: { rules: [{ action: deny, family: packet }] }
    stopped: { by: syscall, call: socket, reason: { contains: network rules } }
