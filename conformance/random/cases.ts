/** The random cases of one seed: scripts whose calls build on each other, some under random policies. */
import type { Case } from '../case.js';
import { IDENTITIES, type Identity } from '../cases/containers.js';
import { Dice, type Move } from './dice.js';
import { EDGE_MOVES, EDGE_SETUP, PSEUDO_MOVES } from './edges.js';
import { EPOLL_MOVES, EPOLL_SETUP } from './events.js';
import {
  DESCRIPTOR_MOVES,
  MOUNT_MOVES,
  NAMING_MOVES,
  OPEN_MOVES,
  PATH_MOVES,
  STREAM_MOVES,
} from './files.js';
import { COMMIT_MOVES, MAPPING_MOVES, MAPPING_SETUP } from './memory.js';
import { appArmorProfile, mountProfile, seccompProfile, vki } from './policies.js';
import { inetScript, SOCKET_KIND_MOVES, unixScript } from './sockets.js';
import {
  CREDENTIAL_MOVES,
  enterUserNamespace,
  PEER_MOVES,
  ROLE_MOVES,
  SIGNAL_SETUP,
} from './tasks.js';

type Recipe = (dice: Dice) => Omit<Case, 'name'>;

const { root, user, dropped, privileged } = IDENTITIES;

const FILE_MOVES = [...PATH_MOVES, ...NAMING_MOVES, ...DESCRIPTOR_MOVES, ...ROLE_MOVES];
const RULED_MOVES = [...PATH_MOVES, ...DESCRIPTOR_MOVES, ...ROLE_MOVES, ...SOCKET_KIND_MOVES];

const RECIPES: Readonly<Record<string, Recipe>> = {
  'files-root': (d) => play(d, root, FILE_MOVES, 1500),
  'files-user': (d) => play(d, d.pick([user, dropped]), FILE_MOVES, 1000),
  'files-capabilities': (d) => play(d, someCapabilities(d), FILE_MOVES, 1500),
  streams: (d) => play(d, root, [...OPEN_MOVES, ...DESCRIPTOR_MOVES, ...STREAM_MOVES], 1500),
  mounts: (d) => play(d, privileged, [...FILE_MOVES, ...MOUNT_MOVES, ...MOUNT_MOVES], 1000),
  'user-namespace': (d) => {
    const [identity, id] = d.pick([[user, 1000] as const, [root, 0] as const]);
    const moves = [...FILE_MOVES, ...MOUNT_MOVES];
    return { ...play(d, identity, moves, 1000, enterUserNamespace(id)), stock: true };
  },
  credentials: (d) => family(d, privileged, CREDENTIAL_MOVES, 12, 600),
  processes: (d) => family(d, someCapabilities(d), [...PEER_MOVES, ...ROLE_MOVES], 4, 600),
  unix: (d) => ({ ...d.pick([root, user]), script: unixScript(d, 1500).join('\n') }),
  inet: (d) => ({ ...d.pick([root, user]), script: inetScript(d, 1500).join('\n') }),
  mappings: (d) => play(d, user, MAPPING_MOVES, 1500, MAPPING_SETUP),
  'overcommit-guess': (d) => play(d, user, COMMIT_MOVES, 200),
  'overcommit-always': (d) => ({ ...play(d, user, COMMIT_MOVES, 100), overcommit: 1 }),
  'overcommit-never': (d) => ({ ...play(d, user, COMMIT_MOVES, 400), overcommit: 2 }),
  ...repeated(3, 'seccomp', (d) => {
    const base = play(d, root, [...FILE_MOVES, ...SOCKET_KIND_MOVES], 500);
    return { ...base, profile: { kind: 'seccomp', text: seccompProfile(d, base.script) } };
  }),
  ...repeated(4, 'apparmor', (d) => ({
    ...ruled(d),
    profile: { kind: 'apparmor', text: appArmorProfile(d) },
  })),
  ...repeated(3, 'exported', (d) => {
    const base = ruled(d);
    return { ...base, config: { ...base.config, vki: vki(d, base.script) }, exported: true };
  }),
  edges: (d) => play(d, d.pick([root, user, privileged]), EDGE_MOVES, 2500, EDGE_SETUP),
  'pseudo-files': (d) => play(d, d.pick([root, user, dropped]), PSEUDO_MOVES, 600),
  'mount-rules': (d) => ({
    ...play(d, privileged, MOUNT_MOVES, 600),
    profile: { kind: 'apparmor', text: mountProfile(d) },
  }),
  epoll: (d) => play(d, root, EPOLL_MOVES, 800, EPOLL_SETUP),
};

export function randomCases(seed: number): Case[] {
  const seeds = new Dice(seed);
  return Object.entries(RECIPES).map(([name, recipe]) => ({
    name: `seed-${seed}.${name}`,
    ...recipe(new Dice(seeds.between(0, 2 ** 31 - 1))),
  }));
}

function play(
  dice: Dice,
  identity: Identity,
  moves: readonly Move[],
  length: number,
  setup: readonly string[] = [],
): Omit<Case, 'name'> {
  return { ...identity, script: [...setup, ...dice.script(moves, length)].join('\n') };
}

/** The first process forks, and then any of them makes the next call. */
function family(
  dice: Dice,
  identity: Identity,
  moves: readonly Move[],
  children: number,
  length: number,
): Omit<Case, 'name'> {
  const byAnyone = moves.map((move): Move => (d) => {
    const pid = d.between(1, children + 1);
    return move(d).replace(/^/gm, `[pid ${pid}] `);
  });
  const capable = '"\\1\\0\\0\\2\\200\\0\\0\\0\\40\\0\\0\\0", 20';
  return play(dice, identity, byAnyone, length, [
    ...SIGNAL_SETUP,
    `setxattr("/opt/bin/capable", "security.capability", ${capable}, 0)`,
    ...Array<string>(children).fill('fork()'),
  ]);
}

/** Links and renames come last, since a denial that follows its file ends the comparison. */
function ruled(dice: Dice): Omit<Case, 'name'> {
  const first = dice.script(RULED_MOVES, 400);
  return play(
    dice,
    dice.pick([root, root, user]),
    [...RULED_MOVES, ...NAMING_MOVES, ...NAMING_MOVES],
    300,
    first,
  );
}

function someCapabilities(dice: Dice): Identity {
  return { ...privileged, capabilities: dice.some(privileged.capabilities, 0.7) };
}

function repeated(count: number, name: string, recipe: Recipe): Record<string, Recipe> {
  return Object.fromEntries(Array.from({ length: count }, (_, n) => [`${name}-${n + 1}`, recipe]));
}
