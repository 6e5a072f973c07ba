/**
 * The design's two claims: a verdict costs the same however many rules there are, for a syscall
 * and for a file that no rule names. Beside each is the usual mechanism, hooked into the same host.
 */
import { AT_FDCWD, O_RDONLY } from '../src/abi/constants/fs.js';
import { syscallNames, syscallNumber } from '../src/abi/syscalls.js';
import { ruledName } from '../src/hostkernel/fs/d-path.js';
import { enterSyscall } from '../src/hostkernel/syscalls/entry.js';
import { documentOf } from '../src/input/document.js';
import { readContainer, type ContainerConfig } from '../src/runtime/container/config.js';
import type { Container } from '../src/runtime/container/container.js';
import { Host } from '../src/runtime/host.js';
import { intValue, type Syscall } from '../src/trace/record.js';
import { FileMatcher } from '../src/vki/policy/files.js';
import { InlineHooks } from '../src/vkm/inline-hooks.js';
import { report, timeCases } from './support/harness.js';

const CALLS = 200_000;
const GETUID: Syscall[] = [{ name: 'getuid', args: [] }];
const PATH = '/srv/app/public/index.html';
const OPEN_AND_CLOSE: Syscall[] = [
  {
    name: 'openat',
    args: [
      intValue(AT_FDCWD),
      { kind: 'string', bytes: Buffer.from(PATH), truncated: false },
      intValue(O_RDONLY),
    ],
  },
  { name: 'close', args: [intValue(3)] },
];

const syscalls = await timeCases(
  {
    few: repeat(create(syscallRules(10)), GETUID),
    many: repeat(create(syscallRules(400)), GETUID),
    linearFew: repeat(withLinearFilter(syscallRules(10)), GETUID),
    linearMany: repeat(withLinearFilter(syscallRules(400)), GETUID),
  },
  21,
);
const files = await timeCases(
  {
    none: repeat(create(fileRules(0)), OPEN_AND_CLOSE),
    many: repeat(create(fileRules(10_000)), OPEN_AND_CLOSE),
    pathNone: repeat(withPathMatcher(fileRules(0)), OPEN_AND_CLOSE),
    pathMany: repeat(withPathMatcher(fileRules(10_000)), OPEN_AND_CLOSE),
  },
  11,
);

const row = (
  name: string,
  measured: number,
  baseline: number,
  target?: number,
): Parameters<typeof report>[1][number] => ({
  name,
  measured: (measured * 1e6) / CALLS,
  baseline: (baseline * 1e6) / CALLS,
  unit: 'ns',
  target,
});
report('getuid, 400 rules against 10', [
  row('private syscall table', syscalls.many, syscalls.few, 1.2),
  row('linear filter', syscalls.linearMany, syscalls.linearFew),
]);
report('open and close of an unruled file, 10,000 rules against none', [
  row('inode bits', files.many, files.none, 1.2),
  row('path matcher', files.pathMany, files.pathNone),
]);

/** The measured call's rule comes last, which is a linear filter's worst case. */
function syscallRules(count: number): ContainerConfig {
  const others = syscallNames().filter((name) => name !== 'getuid');
  const rules = Array.from({ length: count - 1 }, (_, n) => ({
    names: [others[n % others.length] ?? ''],
    action: 'allow',
    args: [{ index: 0, op: 'eq' as const, value: n }],
  }));
  return { vki: { syscalls: { default: 'EPERM', rules, allow: ['getuid'] } } };
}

/** The 10,000 files are there in every case. Only the rules on them come and go. */
function fileRules(count: number): ContainerConfig {
  const secrets = Array.from({ length: 10_000 }, (_, n) => `/srv/app/private/${n % 100}/${n}.key`);
  return {
    files: Object.fromEntries([PATH, ...secrets].map((path) => [path, {}])),
    vki: { files: { rules: secrets.slice(0, count).map((path) => ({ path, deny: 'r' })) } },
  };
}

function create(config: ContainerConfig, host = new Host()): Container {
  return host.create(readContainer(documentOf(config, 'ctr.yaml')).spec);
}

/** Tries each rule's number in turn, as a classic seccomp program does. */
function withLinearFilter(config: ContainerConfig): Container {
  const container = create(config, new Host({ vkm: false }));
  const rules = container.spec.policy.syscalls.rules.map(({ name }) => ({
    nr: syscallNumber(name),
  }));
  new InlineHooks(container.host.kernel.text).install({
    do_syscall: (original) => (call) =>
      rules.some(({ nr }) => nr === call.entry.nr) ? original(call) : 'EPERM',
  });
  return container;
}

/** Names every file that is opened and runs the name through an automaton, as AppArmor does. */
function withPathMatcher(config: ContainerConfig): Container {
  const container = create(config, new Host({ vkm: false }));
  const { files: ruleSet } = container.spec.policy;
  const matcher = new FileMatcher(ruleSet);
  if (ruleSet.rules.length === 0) return container;
  new InlineHooks(container.host.kernel.text).install({
    generic_permission: (original) => (task, path, mask, intent) =>
      original(task, path, mask, intent) ??
      (intent && matcher.decide(ruledName(path), intent.access, true) && 'EACCES'),
  });
  return container;
}

function repeat({ init }: Container, requests: readonly Syscall[]): () => void {
  return () => {
    for (let done = 0; done < CALLS; done++) {
      for (const request of requests) {
        const { returned } = enterSyscall(init, request);
        if (typeof returned !== 'number') {
          throw new Error(`${request.name} gave ${String(returned)}`);
        }
      }
    }
  };
}
