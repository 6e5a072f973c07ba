/** Random calls on credentials, processes, signals and scheduling. None of them can block. */
import { times, type Dice, type Move } from './dice.js';

const HEADER = '{version=_LINUX_CAPABILITY_VERSION_3, pid=0}';
const CAPS =
  'CHOWN DAC_OVERRIDE DAC_READ_SEARCH FOWNER KILL SETGID SETUID SETPCAP SYS_NICE SYS_ADMIN';

const uid = (d: Dice): string => d.word('-1 -1 0 0 1000 1001');
const gid = (d: Dice): string => d.word('-1 0 50 1000 1001');
const capability = (d: Dice): string => `CAP_${d.word(CAPS)}`;
const pid = (d: Dice): string => d.word('0 1 2 3 4 5 9');
const signal = (d: Dice): string => d.word('USR1 USR2 WINCH URG');

/** The task takes another user's part, in a way that lets it come back. */
export const ROLE_MOVES: readonly Move[] = [
  (d) => `setresuid(-1, 0, -1)\nsetresgid(-1, ${gid(d)}, -1)\nsetresuid(${uid(d)}, ${uid(d)}, -1)`,
  (d) => d.pick([`setfsuid(${uid(d)})`, `setfsgid(${gid(d)})`, `setgroups(1, [${gid(d)}])`]),
];

export const CREDENTIAL_MOVES: readonly Move[] = [
  ...ROLE_MOVES,
  (d) => `setresuid(${uid(d)}, ${uid(d)}, ${d.word('-1 -1 -1 0 1000')})`,
  (d) => `setreuid(${uid(d)}, ${uid(d)})`,
  (d) => d.pick([`setuid(${uid(d)})`, `setgid(${gid(d)})`, `setregid(${gid(d)}, ${gid(d)})`]),
  ...times(2, (d) => `${d.word('getresuid getresgid')}([0], [0], [0])`),
  (d) => d.pick(['getgroups(16, [])', 'prctl(PR_GET_DUMPABLE)', 'prctl(PR_GET_SECUREBITS)']),
  ...times(3, () => `capget(${HEADER}, {})`),
  (d) => {
    const permitted = d.some(CAPS.split(' '), 0.9);
    const set = (probability: number): string =>
      d
        .some(permitted, probability)
        .map((name) => `1<<CAP_${name}`)
        .join('|') || '0';
    return `capset(${HEADER}, {effective=${set(0.8)}, permitted=${set(1)}, inheritable=${set(0.3)}})`;
  },
  (d) =>
    `prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_${d.word('RAISE RAISE LOWER IS_SET')}, ${capability(d)}, 0, 0)`,
  (d) => `prctl(${d.word('PR_CAPBSET_DROP PR_CAPBSET_READ')}, ${capability(d)})`,
  (d) => d.pick([`prctl(PR_SET_KEEPCAPS, ${d.between(0, 1)})`, 'prctl(PR_SET_DUMPABLE, 1)']),
  (d) =>
    d.chance(0.1)
      ? 'prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)'
      : `prctl(PR_SET_SECUREBITS, ${d.word('0 0 1 4 16 64 3')})`,
  ...times(2, (d) => {
    const program = d.word(
      'plain private unreadable setuid-root setuid-root setuid-bob capable script',
    );
    return `execve("/opt/bin/${program}", ["x"], [])`;
  }),
  (d) =>
    `access("${d.word('/etc/shadow /home/ann/notes /srv/blind/file')}", ${d.word('R_OK W_OK')})`,
];

/** What one process does to another. The signals are harmless once {@link SIGNAL_SETUP} has run. */
export const PEER_MOVES: readonly Move[] = [
  ...times(
    2,
    (d) => `kill(${d.word('0 -1 -2 -3 1 2 3 4 5')}, ${d.word('0 SIGWINCH SIGURG SIGCONT')})`,
  ),
  (d) => `tkill(${pid(d)}, SIG${signal(d)})`,
  (d) => `rt_sigprocmask(${d.word('SIG_BLOCK SIG_BLOCK SIG_UNBLOCK')}, [${signal(d)}], [], 8)`,
  () => 'rt_sigpending([], 8)',
  (d) => `rt_sigtimedwait([${signal(d)}], {}, {tv_sec=0, tv_nsec=0}, 8)`,
  (d) => `setpgid(${pid(d)}, ${pid(d)})`,
  (d) => (d.chance(0.1) ? 'setsid()' : `${d.word('getpgid getsid')}(${pid(d)})`),
  (d) =>
    `setpriority(${d.word('PRIO_PROCESS PRIO_PROCESS PRIO_PGRP')}, ${pid(d)}, ${d.between(-3, 3)})`,
  (d) => `getpriority(PRIO_PROCESS, ${pid(d)})`,
  (d) =>
    `sched_setscheduler(${pid(d)}, ${d.word('SCHED_OTHER,[0] SCHED_BATCH,[0] SCHED_FIFO,[5] SCHED_RR,[9]')})`,
  (d) => `sched_getattr(${pid(d)}, {}, 56, 0)`,
  (d) => `sched_setaffinity(${pid(d)}, 8, [0])`,
  (d) =>
    `ioprio_set(IOPRIO_WHO_PROCESS, ${pid(d)}, IOPRIO_PRIO_VALUE(${d.between(0, 3)}, ${d.between(0, 2)}))`,
  (d) => `ioprio_get(IOPRIO_WHO_PROCESS, ${pid(d)})`,
  (d) => {
    const limit = `{rlim_cur=${d.word('0 10 20')}, rlim_max=${d.word('10 20 30')}}`;
    return `prlimit64(${pid(d)}, ${d.word('RLIMIT_NICE RLIMIT_RTPRIO RLIMIT_LOCKS')}, ${d.pick([limit, 'NULL'])}, {})`;
  },
  (d) => `readlink("/proc/${d.between(1, 5)}/cwd", "", 64)`,
  (d) => `stat("/proc/${d.between(1, 5)}/status", {})`,
  (d) => `wait4(${d.word('-1 0 2 3')}, [0], WNOHANG, NULL)`,
];

export const SIGNAL_SETUP = ['SIGUSR1', 'SIGUSR2'].map(
  (name) => `rt_sigaction(${name}, {sa_handler=SIG_IGN}, NULL, 8)`,
);

/** The first process makes a user namespace, takes root's part in it, and gets mounts of its own. */
export function enterUserNamespace(id: number): string[] {
  const write = (file: string, text: string): string[] => [
    `open("/proc/self/${file}", O_WRONLY)`,
    `write(3, "${text}", ${text.length})`,
    'close(3)',
  ];
  return [
    'unshare(CLONE_NEWUSER|CLONE_NEWNS)',
    ...write('setgroups', 'deny'),
    ...write('uid_map', `0 ${id} 1`),
    ...write('gid_map', `0 ${id} 1`),
  ];
}
