/** One small file in each format that vkscale reads. */
export const SAMPLES = {
  perf: `# Samples: 2K of event 'cycles:ppp'
# Event count (approx.): 2000
#
# Children      Self  Command      Shared Object      Symbol
# ........  ........  ...........  .................  ......
#
   100.00%    10.00%  Web Content  app                [.] main
            |
            |--60.00%--_raw_spin_lock
             --25.00%--size

    60.00%    60.00%  Web Content  [kernel.kallsyms]  [k] _raw_spin_lock
    25.00%    25.00%  Web Content  libstdc++.so.6     [.] std::vector<int, std::allocator<int> >::size
     5.00%     5.00%  Web Content  libc.so.6          [.] 0x000000000009a1b2
`,
  opreport: `CPU: Core 2, speed 1600 MHz (estimated)
Counted CPU_CLK_UNHALTED events (Clock cycles when not halted) with a unit mask of 0x00 count 1000
samples  %        image name               app name                 symbol name
-------------------------------------------------------------------------------
  55       91.6667  vmlinux-2.6.25           postgres                 sys_semtimedop
60       60.0000  vmlinux-2.6.25           postgres                 ipc_lock
30       30.0000  postgres                 postgres                 Lock::acquire(int, bool)
10       10.0000  anon (tgid:7 range:0x1000-0x2000) java            (no symbols)
`,
  folded: `app;main;read;vfs_read_[k] 7
my app;main;operator new(unsigned long) 2
genunix\`close;unix\`mutex_enter+0x10 1
`,
  csv: 'function,location,samples\n"f(a, b)",app,12.5\ng,kernel,3\n',
  matrix: 'background,A,B\nA,13,20\nB,14,26\nalone,10,20\n',
  metrics: `metric,background,A,B
misses,A,6,10
misses,B,3,4
misses,alone,3,4
accesses,A,4,3
accesses,B,4.4,3
accesses,alone,4,3
`,
};
