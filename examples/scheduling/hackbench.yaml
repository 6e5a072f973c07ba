# hackbench under the container's own FIFO scheduler. Try `cfs` and compare.
process:
  workload: { name: hackbench, groups: 2, loops: 50 }
vki:
  version: 1
  scheduler: { policy: fifo }
