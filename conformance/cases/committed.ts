/** The cases whose answers are committed: the written scripts, and the random ones of one seed. */
import { readFileSync } from 'node:fs';
import type { Case } from '../case.js';
import { randomCases } from '../random/cases.js';
import { IDENTITIES } from './containers.js';

const { root, user, privileged } = IDENTITIES;

/** Each of these runs as root, as a user, with no capability and with all of them. */
const FOR_EVERYONE = `files descriptors polling mounts pseudo-files credentials exec processes
  sockets scheduling memory system`.split(/\s+/);

export function committedCases(): Case[] {
  return [...writtenCases(), ...randomCases(1)];
}

export function writtenCases(): Case[] {
  const everyone = (name: string): Case[] =>
    Object.entries(IDENTITIES).map(([who, identity]) => written(name, identity, who));
  const profile = (kind: 'seccomp' | 'apparmor', file: string): Pick<Case, 'profile'> => ({
    profile: { kind, text: read(`profiles/${file}`) },
  });
  const oneDenial = { files: { rules: [{ path: '/etc/shadow', deny: 'r' }] } };
  const hardened = { ...root.config, readonlyRoot: true, process: { noNewPrivileges: true } };
  return [
    ...FOR_EVERYONE.flatMap(everyone),
    ...everyone('namespaces').map((each) => ({ ...each, stock: true })),
    written('files', { ...root, config: hardened }, 'read-only'),
    written('exec', { ...root, config: hardened }, 'no-new-privileges'),
    ...['guess', 'always', 'never'].map((mode, overcommit) =>
      written('overcommit', { ...user, overcommit }, mode),
    ),
    written('time-wait', root, 'root'),
    written('sendfile', root, 'root'),
    written('corners', root, 'root'),
    ...['append', 'mount-options'].map((name) =>
      written(name, { ...privileged, ...profile('apparmor', name) }, 'imported'),
    ),
    written('seccomp', { ...root, ...profile('seccomp', 'actions.json') }, 'actions'),
    written('files', { ...root, ...profile('seccomp', 'allowlist.json') }, 'seccomp'),
    ...['denylist', 'allowlist'].flatMap((name) => [
      written('apparmor', { ...privileged, ...profile('apparmor', name) }, name),
      written('apparmor', { ...user, ...profile('apparmor', name) }, `${name}-user`),
    ]),
    ...['ceiling', 'kmsg', 'fchmodat2', 'control-file', 'security-attribute'].map((name) =>
      written(name, root, 'on-purpose'),
    ),
    written('link', { ...root, ...profile('apparmor', 'one-denial') }, 'imported'),
    written(
      'link',
      { ...root, config: { ...root.config, vki: oneDenial }, exported: true },
      'on-purpose',
    ),
    written('rename', { ...root, ...profile('apparmor', 'denylist') }, 'on-purpose'),
  ];
}

function written(script: string, rest: Omit<Case, 'name' | 'script'>, variant: string): Case {
  return { name: `${script}.${variant}`, script: read(`scripts/${script}.strace`), ...rest };
}

function read(file: string): string {
  return readFileSync(new URL(file, import.meta.url), 'utf8');
}
