/** The calls that have no handler. They pass through the policy like any other. */
import { UNMODELLED } from '../call.js';
import { defineRows, type ArgKind, type Family, type RowSpec, type SyscallRow } from '../row.js';

const LOOKS_AT = { paths: [{ fd: 0, path: 1, flags: 2, use: 'look', access: 0 }] } as const;
const IPC_OWNER = { capabilities: ['CAP_IPC_OWNER'] } as const;
const IPC_CONTROL = { capabilities: ['CAP_IPC_OWNER', 'CAP_SYS_ADMIN'] } as const;

/** What is known of a call besides its arguments. */
const DETAILS: Readonly<Record<string, Pick<RowSpec, 'paths' | 'capabilities'>>> = {
  getxattrat: LOOKS_AT,
  listxattrat: LOOKS_AT,
  setxattrat: LOOKS_AT,
  removexattrat: LOOKS_AT,
  file_getattr: { paths: [{ fd: 0, path: 1, flags: 4, use: 'look', access: 0 }] },
  file_setattr: { paths: [{ fd: 0, path: 1, flags: 4, use: 'look', access: 0 }] },
  open_tree_attr: { capabilities: ['CAP_SYS_ADMIN'] },
  fsconfig: { capabilities: ['CAP_SYS_ADMIN'] },
  quotactl_fd: { capabilities: ['CAP_SYS_ADMIN'] },
  fanotify_mark: { capabilities: ['CAP_SYS_ADMIN'] },
  keyctl: { capabilities: ['CAP_SYS_ADMIN'] },
  timer_create: { capabilities: ['CAP_WAKE_ALARM'] },
  msgget: IPC_OWNER,
  semget: IPC_OWNER,
  shmget: IPC_OWNER,
  shmat: IPC_OWNER,
  msgctl: IPC_CONTROL,
  semctl: IPC_CONTROL,
  shmctl: IPC_CONTROL,
};

/** By family, each call's arguments. Some came after Linux 6.1, which would answer ENOSYS. */
const CALLS: Readonly<Partial<Record<Family, Record<string, ArgKind[]>>>> = {
  files: {
    getxattrat: ['dirfd', 'path', 'flags', 'string', 'in', 'size'],
    listxattrat: ['dirfd', 'path', 'flags', 'out', 'size'],
    setxattrat: ['dirfd', 'path', 'flags', 'string', 'in', 'size'],
    removexattrat: ['dirfd', 'path', 'flags', 'string'],
    file_getattr: ['dirfd', 'path', 'out', 'size', 'flags'],
    file_setattr: ['dirfd', 'path', 'in', 'size', 'flags'],
    ustat: ['int', 'out'],
    sysfs: ['int', 'int', 'int'],
    quotactl_fd: ['fd', 'int', 'int', 'pointer'],
  },
  descriptors: {
    cachestat: ['fd', 'in', 'out', 'flags'],
    splice: ['fd', 'in', 'fd', 'in', 'size', 'flags'],
    tee: ['fd', 'fd', 'size', 'flags'],
    vmsplice: ['fd', 'in', 'size', 'flags'],
    io_setup: ['size', 'out'],
    io_destroy: ['int'],
    io_submit: ['int', 'size', 'in'],
    io_cancel: ['int', 'in', 'out'],
    io_getevents: ['int', 'size', 'size', 'out', 'in'],
    io_pgetevents: ['int', 'size', 'size', 'out', 'in', 'in'],
    io_uring_setup: ['size', 'in'],
    io_uring_enter: ['fd', 'size', 'size', 'flags', 'in', 'size'],
    io_uring_register: ['fd', 'int', 'in', 'size'],
  },
  mounts: {
    fsconfig: ['fd', 'int', 'string', 'in', 'int'],
    open_tree_attr: ['dirfd', 'path', 'flags', 'in', 'size'],
    listmount: ['in', 'out', 'size', 'flags'],
    statmount: ['in', 'out', 'size', 'flags'],
  },
  processes: {
    modify_ldt: ['int', 'pointer', 'size'],
    uprobe: [],
    uretprobe: [],
  },
  credentials: {
    add_key: ['string', 'string', 'in', 'size', 'int'],
    request_key: ['string', 'string', 'string', 'int'],
    keyctl: ['int', 'int', 'int', 'int', 'int'],
    landlock_create_ruleset: ['in', 'size', 'flags'],
    landlock_add_rule: ['fd', 'int', 'in', 'flags'],
    lsm_get_self_attr: ['int', 'out', 'out', 'flags'],
    lsm_set_self_attr: ['int', 'in', 'size', 'flags'],
    lsm_list_modules: ['out', 'out', 'flags'],
  },
  namespaces: {
    listns: ['in', 'out', 'size', 'flags'],
  },
  signals: {
    restart_syscall: [],
    rt_sigreturn: [],
  },
  scheduling: {
    futex_waitv: ['in', 'size', 'flags', 'in', 'int'],
    futex_wait: ['pointer', 'int', 'int', 'flags', 'in', 'int'],
    futex_wake: ['pointer', 'int', 'int', 'flags'],
    futex_requeue: ['in', 'flags', 'int', 'int'],
    membarrier: ['int', 'flags', 'int'],
    rseq_slice_yield: [],
  },
  memory: {
    get_mempolicy: ['out', 'out', 'size', 'pointer', 'flags'],
    set_mempolicy: ['int', 'in', 'size'],
    set_mempolicy_home_node: ['pointer', 'size', 'int', 'flags'],
    map_shadow_stack: ['pointer', 'size', 'flags'],
    memfd_secret: ['flags'],
    mseal: ['pointer', 'size', 'flags'],
    pkey_alloc: ['flags', 'flags'],
    pkey_free: ['int'],
    pkey_mprotect: ['pointer', 'size', 'flags', 'int'],
    process_mrelease: ['fd', 'flags'],
    remap_file_pages: ['pointer', 'size', 'flags', 'size', 'flags'],
  },
  network: {
    recvmmsg: ['fd', 'out', 'size', 'flags', 'in'],
    sendmmsg: ['fd', 'in', 'size', 'flags'],
  },
  ipc: {
    mq_open: ['string', 'flags', 'mode', 'in'],
    mq_unlink: ['string'],
    mq_timedsend: ['fd', 'in', 'size', 'int', 'in'],
    mq_timedreceive: ['fd', 'out', 'size', 'out', 'in'],
    mq_notify: ['fd', 'in'],
    mq_getsetattr: ['fd', 'in', 'out'],
    msgget: ['int', 'flags'],
    msgsnd: ['int', 'in', 'size', 'flags'],
    msgrcv: ['int', 'out', 'size', 'int', 'flags'],
    msgctl: ['int', 'int', 'pointer'],
    semget: ['int', 'size', 'flags'],
    semop: ['int', 'in', 'size'],
    semtimedop: ['int', 'in', 'size', 'in'],
    semctl: ['int', 'int', 'int', 'pointer'],
    shmget: ['int', 'size', 'flags'],
    shmat: ['int', 'pointer', 'flags'],
    shmdt: ['pointer'],
    shmctl: ['int', 'int', 'pointer'],
  },
  time: {
    timer_create: ['int', 'in', 'out'],
    timer_settime: ['int', 'flags', 'in', 'out'],
    timer_gettime: ['int', 'out'],
    timer_getoverrun: ['int'],
    timer_delete: ['int'],
  },
  polling: {
    fanotify_mark: ['fd', 'flags', 'flags', 'dirfd', 'path'],
  },
};

/** Numbers that x86-64 keeps for calls that were removed, or that it never had. */
const ABSENT = `_sysctl afs_syscall create_module epoll_ctl_old epoll_wait_old get_kernel_syms
  get_thread_area getpmsg lookup_dcookie nfsservctl putpmsg query_module security set_thread_area
  tuxcall uselib vserver`.split(/\s+/);

export const unmodelledRows: readonly SyscallRow[] = Object.entries(CALLS).flatMap(
  ([family, calls]) =>
    Object.entries(calls).map(([name, args]) => ({
      name,
      family: family as Family,
      args,
      ...DETAILS[name],
      support: 'none',
      handler: () => UNMODELLED,
    })),
);

export const absentRows = defineRows(
  'obsolete',
  Object.fromEntries(
    ABSENT.map((name): [string, RowSpec] => [name, { args: [], handler: () => 'ENOSYS' }]),
  ),
);
