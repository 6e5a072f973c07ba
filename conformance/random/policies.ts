/** Random policies: seccomp and AppArmor profiles to import, and vKIs to export. */
import type { FileRuleConfig, NetworkRuleConfig, VkiConfig } from '../../src/vki/config/config.js';
import type { Dice } from './dice.js';

/** What runc and the probe call under the filter. A policy that refused one would never start. */
const NEEDED =
  `capget capset chdir close epoll_ctl epoll_pwait execve exit_group faccessat2 fchown fcntl
  fstat fstatfs futex getcwd getdents64 getpid getppid madvise mmap nanosleep newfstatat openat prctl read
  rt_sigprocmask rt_sigreturn sched_yield setgid setgroups setuid sigaltstack tgkill write`.split(
    /\s+/,
  );

/** For some calls, an argument that is always a number, and values that scripts give it. */
const ARGUMENTS: Readonly<Record<string, readonly [index: number, values: readonly number[]]>> = {
  socket: [0, [1, 2, 10, 16]],
  open: [1, [0, 0o100, 0o4000, 0o200000]],
  chmod: [1, [0o600, 0o755, 0o777, 0o4000]],
  mkdirat: [2, [0o600, 0o755, 0o777, 0o1000]],
  truncate: [1, [0, 10, 4096]],
  ftruncate: [0, [3, 4, 5]],
  pread64: [3, [0, 5, 4096]],
  dup2: [1, [3, 4, 5]],
  flock: [1, [4, 5, 6]],
  unlinkat: [2, [0, 0x200]],
  setresuid: [1, [0, 1000, 1001]],
};

const OPERATORS = {
  eq: 'EQ',
  ne: 'NE',
  lt: 'LT',
  le: 'LE',
  gt: 'GT',
  ge: 'GE',
  maskedEq: 'MASKED_EQ',
} as const;

interface Condition {
  readonly index: number;
  readonly op: keyof typeof OPERATORS;
  readonly value: number;
}

export function seccompProfile(d: Dice, script: string): string {
  const errno = (): object => ({ action: 'SCMP_ACT_ERRNO', errnoRet: d.pick([1, 13, 38, 95]) });
  const allow = { action: 'SCMP_ACT_ALLOW' };
  const isAllowlist = d.chance(0.5);
  const syscalls = ruledNames(script).flatMap((name): object[] => {
    const rule = (verdict: object, conditions: Condition[]): object => ({
      names: [name],
      ...verdict,
      args: conditions.map(({ index, op, value }) => ({
        index,
        op: `SCMP_CMP_${OPERATORS[op]}`,
        value,
        ...(op === 'maskedEq' && { valueTwo: value }),
      })),
    });
    if (name in ARGUMENTS && d.chance(0.7)) {
      const verdict = isAllowlist ? allow : errno();
      return Array.from({ length: d.between(1, 2) }, () => rule(verdict, [condition(d, name)]));
    }
    if (d.chance(0.1)) return [rule(d.chance(0.7) ? errno() : { action: 'SCMP_ACT_LOG' }, [])];
    return isAllowlist && d.chance(0.9) ? [rule(allow, [])] : [];
  });
  if (!isAllowlist) return JSON.stringify({ defaultAction: allow.action, syscalls });
  return JSON.stringify({
    defaultAction: 'SCMP_ACT_ERRNO',
    defaultErrnoRet: d.pick([1, 1, 38]),
    syscalls: [{ names: NEEDED, ...allow }, ...syscalls],
  });
}

export function appArmorProfile(d: Dice): string {
  const isAllowlist = d.chance(0.5);
  const rules = [
    ...(isAllowlist ? [`${SUITE} rwix`, '/** r'] : ['file', 'network', 'capability']),
    ...fileRules(d, isAllowlist).map(
      ({ path, allow, deny, owner }) =>
        `${deny ? 'deny ' : ''}${owner ? 'owner ' : ''}${path} ${allow ?? deny}`,
    ),
    ...d
      .some(
        'chown dac_override fowner fsetid mknod net_raw setuid setgid'.split(' '),
        isAllowlist ? 0.8 : 0.15,
      )
      .map((name) => `${isAllowlist ? '' : 'deny '}capability ${name}`),
    ...networkRules(d, isAllowlist).map(
      ({ action, family, type }) =>
        `${action === 'deny' ? 'deny ' : ''}network ${family} ${type ?? ''}`,
    ),
    'signal',
  ];
  return profileOf(rules);
}

/** A profile that allows everything but some mounts. */
export function mountProfile(d: Dice): string {
  const flags = (): string =>
    d
      .some('ro rw nodev nosuid noexec remount bind rbind move private slave'.split(' '), 0.2)
      .join() || 'rw';
  const options = (): string =>
    d.chance(0.5)
      ? `options=(${d.word('rw,bind rw,rbind bind rw,move ro,nodev rw,private ro,remount,bind')})`
      : `options${d.pick(['=', ' in '])}(${flags()})`;
  // The parser refuses a rule that can match nothing, such as a type with only `bind`.
  const loadable = (): string => options().replace(/\((?!.*\b(r[ow]|no))/, '(rw,');
  const type = (): string => d.word('fstype=tmpfs fstype={ramfs,proc} fstype=*');
  const condition = (): string =>
    d.pick([
      type,
      options,
      options,
      () => `${type()} ${loadable()}`,
      () => `${options()} ${options()}`,
    ])();
  const place = (): string => d.word('/mnt/ /mnt/** /tmp/{,**} /srv/** /** /*/');
  const kinds = [
    () => `mount -> ${place()}`,
    () => `mount ${condition()}`,
    () => `mount ${condition()} -> ${place()}`,
    () => `mount ${loadable()} ${place()} -> ${place()}`,
    () => `remount ${options()} ${place()}`,
    () => `${d.word('umount remount')} ${place()}`,
  ];
  const rules = Array.from({ length: 10 }, () => d.pick(kinds)()).map((rule) =>
    d.chance(0.25) ? `deny ${rule}` : rule,
  );
  return profileOf(['file', 'capability', 'signal', ...rules]);
}

/** Its rules overlap, as a vKI's may and a seccomp profile's may not. */
export function vki(d: Dice, script: string): VkiConfig {
  const names = ruledNames(script);
  const action = (): string => d.word('allow log EPERM EACCES ENOSYS');
  const rules = names.flatMap((name) =>
    name in ARGUMENTS
      ? Array.from({ length: d.between(0, 3) }, () => {
          const { index, op, value } = condition(d, name);
          // The complement of a mask is not a condition that seccomp has.
          return {
            names: [name],
            action: action(),
            args: [{ index, op: op === 'maskedEq' ? 'eq' : op, value }],
          };
        })
      : d.some([{ names: [name], action: action() }], 0.1),
  );
  const [files, network] = [d.chance(0.5), d.chance(0.5)];
  const base = files
    ? [
        { path: SUITE, allow: 'rwx' },
        { path: '/**', allow: 'r' },
      ]
    : [];
  return {
    syscalls: { default: d.word('allow ENOSYS'), allow: [...NEEDED, ...d.some(names, 0.9)], rules },
    files: { default: files ? 'deny' : 'allow', rules: [...base, ...fileRules(d, files)] },
    network: { default: network ? 'deny' : 'allow', rules: networkRules(d, network) },
  };
}

const SUITE = '/dev/suite/*';
const GLOBS = `/tmp/* /tmp/** /tmp/ /tmp/*/ /tmp/a /tmp/[ab] /tmp/?/** /srv/** /srv/*/ /srv/*/* /srv/open/**
  /srv/{open,team}/a /srv/**/b /srv/team/{,**} /srv/open/[^a]* /etc/* /etc/sha* /home/** /home/*/a
  /mnt/** /mnt/{a,b/} /**/c /*/a`;

function fileRules(d: Dice, isAllowlist: boolean): FileRuleConfig[] {
  return Array.from({ length: isAllowlist ? 14 : 4 }, () => {
    const rule = { path: d.word(GLOBS), ...(d.chance(0.2) && { owner: true }) };
    if (isAllowlist && d.chance(0.9)) {
      return { ...rule, allow: d.word('w w rw rwk rwl rwlk a k l') };
    }
    return { ...rule, deny: d.word('r w w rw k l a') };
  });
}

function networkRules(d: Dice, isAllowlist: boolean): NetworkRuleConfig[] {
  return d
    .some(['inet', 'inet6', 'netlink', 'packet', 'unix'], isAllowlist ? 0.7 : 0.25)
    .map((family) => ({
      action: isAllowlist ? 'allow' : 'deny',
      family,
      ...(d.chance(0.4) && { type: family === 'netlink' ? 'raw' : d.word('stream dgram raw') }),
    }));
}

function ruledNames(script: string): string[] {
  return [...new Set(script.match(/^\w+/gm))].filter((name) => !NEEDED.includes(name));
}

function condition(d: Dice, name: string): Condition {
  const [index, values] = ARGUMENTS[name] ?? [0, [0]];
  return { index, op: d.pick(Object.keys(OPERATORS) as Condition['op'][]), value: d.pick(values) };
}

function profileOf(rules: readonly string[]): string {
  const body = rules.map((rule) => `  ${rule},\n`).join('');
  return `abi <abi/3.0>,\nprofile conformance flags=(attach_disconnected,mediate_deleted) {\n${body}}\n`;
}
