/** examples/security passes, and each thing that protects in it is needed for that. */
import { afterEach, describe, expect, test, vi } from 'vitest';
import { CAP_FULL_SET } from '../../../src/abi/capabilities.js';
import { attackPaths } from '../../../src/runtime/audit/attacks.js';
import { runScenario } from '../../../src/runtime/scenario/judge.js';
import { withFirst } from '../../../src/runtime/scenario/scenario.js';
import { InodeTables } from '../../../src/vki/files/inode-tables.js';
import type { Policy } from '../../../src/vki/policy/policy.js';
import { InlineHooks } from '../../../src/vkm/inline-hooks.js';

const paths = await attackPaths();
const routes = paths.flatMap((path) => path.routes);
const guarded = routes.flatMap(({ runs }) => runs).filter(({ stopped }) => stopped);

afterEach(() => void vi.restoreAllMocks());

test('each route of at least twelve paths succeeds on stock and is stopped under a vKI', async () => {
  expect(paths.length).toBeGreaterThanOrEqual(12);
  for (const { runs } of routes) {
    expect(runs.some(({ containers, stopped }) => containers[0]!.stock && !stopped)).toBe(true);
    expect(runs.some(({ stopped }) => stopped)).toBe(true);
    for (const run of runs) expect((await runScenario(run)).failures, run.name).toEqual([]);
  }
});

function withoutCeiling(policy: Policy): Policy {
  return { ...policy, capabilities: { ...policy.capabilities, ceiling: CAP_FULL_SET } };
}

/** The policy less each one of its protections. */
function weakenings(policy: Policy, usesCeiling: boolean): Policy[] {
  const lessOne = <T>(items: readonly T[]) => items.map((_, n) => items.toSpliced(n, 1));
  return [
    ...(['syscalls', 'files', 'network', 'mounts'] as const).flatMap((key) =>
      lessOne<unknown>(policy[key].rules).map((rules) => ({
        ...policy,
        [key]: { ...policy[key], rules },
      })),
    ),
    ...lessOne(policy.isolate).map((isolate) => ({ ...policy, isolate })),
    ...(usesCeiling ? [withoutCeiling(policy)] : []),
  ];
}

test.each(guarded)('without any one protection of its vKI it fails: $name', async (scenario) => {
  const weakened = weakenings(
    scenario.containers[0]!.policy,
    scenario.stopped!.config.by === 'capability',
  );
  expect(weakened).not.toEqual([]);
  for (const policy of weakened) {
    expect((await runScenario(withFirst(scenario, { policy }))).ok).toBe(false);
    // Every vKI has a ceiling, which may stop the path further on. Without that too, it is open.
    const { failures } = await runScenario(withFirst(scenario, { policy: withoutCeiling(policy) }));
    expect(failures).toMatchObject([{ actual: 'the last step succeeded' }]);
  }
});

describe('a scenario fails without', () => {
  async function failing() {
    for (const scenario of guarded) if (!(await runScenario(scenario)).ok) return true;
    return false;
  }

  test.each([
    'do_syscall',
    'cap_capable',
    'security_socket_create',
    'security_sb_mount',
    'generic_permission',
    'log_buffer',
  ])("the vKM's hook on %s", async (hook) => {
    const { install } = InlineHooks.prototype;
    vi.spyOn(InlineHooks.prototype, 'install').mockImplementation(function (
      this: InlineHooks,
      patches,
    ) {
      install.call(
        this,
        Object.fromEntries(Object.entries(patches).filter(([name]) => name !== hook)),
      );
    });
    expect(await failing()).toBe(true);
  });

  test('denials that stay with an inode', async () => {
    vi.spyOn(InodeTables.prototype, 'lastingNames').mockReturnValue([]);
    expect(await failing()).toBe(true);
  });
});
