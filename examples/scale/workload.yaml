# yaml-language-server: $schema=../../schemas/lock-workload.schema.json
# Each core picks a non-critical section, then a critical one, over and over.
# Times are in units of 200 ns, which is also the default memory latency.
name: cache server
nonCritical:
  - { interval: 30, misses: 2, probability: 0.9 } # parse a request
  - { interval: 200, misses: 4, probability: 0.1 } # build a large reply
critical:
  - { lock: table, interval: 2, misses: 1, probability: 0.7 } # look up
  - { lock: table, interval: 3, misses: 3, probability: 0.1 } # insert
  - { lock: statistics, bank: 1, interval: 1, misses: 1, probability: 0.2 }
