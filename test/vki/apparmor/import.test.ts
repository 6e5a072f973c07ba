import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { capNames } from '../../../src/abi/capabilities.js';
import { MS_BIND, MS_NOSUID, MS_RDONLY, MS_REMOUNT } from '../../../src/abi/constants/mount.js';
import { InputError } from '../../../src/input/errors.js';
import { loadPolicy } from '../../../src/vki/config/load.js';
import { FileMatcher } from '../../../src/vki/policy/files.js';
import { decideMount } from '../../../src/vki/policy/mounts.js';
import { decideNetwork } from '../../../src/vki/policy/network.js';
import { tempDir } from '../../support/cli.js';
import { messages, read, refused } from '../../support/policies.js';

const load = (body: string, preamble = '') => read(`${preamble}\nprofile p {\n${body}\n}\n`);

describe('rules', () => {
  it.each([
    ['/a r,', '/a', 'wxmlk'],
    ['rw /a,', '/a', 'xmlk'],
    ['allow file /a rix, # note', '/a', 'wlk'],
    ['/a Px -> other,', '/a', 'rwmlk'],
    ['"/a b,\\"c" r,', '/a b,"c', 'wxmlk'],
    ['/a,b#c r,/d w,', '/a,b#c', 'wxmlk'],
    ['file, audit deny /a x,', '/a', 'x'],
    ['owner { /a r, }', '/a', 'rwxmlk'],
    ['link subset /a -> /b,', '/a', 'rwxmk'],
    ['/run/@{profile_name} r,', '/run/p', 'wxmlk'],
  ])('%s', (body, path, letters) => {
    expect(refused(load(body).policy, path)).toBe(letters);
  });

  it('expands variables and aliases', () => {
    const preamble = '@{A} = /a/ "/b c/"\n@{A} += @{B}\n@{B}=/d/\nalias /e/ -> /f/,';
    const { policy } = load('file, deny @{A}/x r, deny /e/* r,', preamble);
    expect(['/a/x', '/b c/x', '/d/x', '/f/x', '/x'].map((path) => refused(policy, path))).toEqual([
      'r',
      'r',
      'r',
      'r',
      '',
    ]);
  });

  it('keeps only the capabilities that are allowed and not denied', () => {
    const { policy } = load('capability kill chown sys_admin, deny capability chown,');
    expect(capNames(policy.capabilities.ceiling)).toEqual(['CAP_KILL']);
  });

  it('reads network rules', () => {
    const { network } = load('network tcp, network packet, deny network raw, unix,').policy;
    const sockets = [
      [2, 1 | 0x80000],
      [10, 1],
      [17, 2],
      [1, 1],
      [2, 2],
      [17, 3],
    ] as const;
    expect(sockets.map(([family, type]) => decideNetwork(network, family, type)?.line)).toEqual([
      undefined,
      undefined,
      undefined,
      undefined,
      2,
      3,
    ]);
  });

  it('reads mount rules', () => {
    const { mounts } = load(`mount fstype=(tmpfs, proc) options in (ro, nosuid) -> /mnt/**,
      mount options=(rw,bind) /src/ -> /dst/, remount /dst/, umount /mnt/*/,`).policy;
    const allowed = (request: object) =>
      !decideMount(mounts, { operation: 'mount', target: '/mnt/a/', ...request });
    const bind = { source: '/src/', target: '/dst/' };
    expect([
      allowed({ fstype: 'tmpfs', flags: MS_NOSUID }),
      allowed({ ...bind, flags: MS_BIND | MS_RDONLY }),
      allowed({ ...bind, flags: MS_REMOUNT }),
      // The parser's doing: see conformance/cases/profiles/mount-options.
      allowed(bind),
      allowed({ operation: 'umount' }),
    ]).not.toContain(false);
    expect([
      allowed({ fstype: 'ext4' }),
      allowed({ fstype: 'proc', flags: 4 }),
      allowed({ ...bind, flags: MS_NOSUID }),
      allowed({ ...bind, flags: MS_REMOUNT | MS_RDONLY }),
      allowed({ operation: 'pivot_root' }),
    ]).not.toContain(true);
  });

  it('enforces only the denials in complain mode', () => {
    const loaded = read('/usr/bin/a flags=(complain) {\n deny /a r,\n}');
    expect([refused(loaded.policy, '/a'), refused(loaded.policy, '/b')]).toEqual(['r', '']);
    expect(messages(loaded)).toMatch(/complain mode/);
  });

  it.each([
    ['signal (send, receive) set=(kill) peer=/a,', 'signal'],
    ['ptrace peer=@{profile_name},', 'ptrace'],
    ['dbus send bus=system path=/a peer=(name="b"),', 'dbus'],
    ['set rlimit nofile <= 10,', 'rlimit'],
    ['change_profile -> b,', 'change_profile'],
    ['^hat { /a r, }', '"hat"'],
    ['/a cx -> b,', 'transitions'],
    ['deny unix (connect) addr=@a,', 'left out'],
    ['include <abstractions/unheard-of>', 'missing'],
    ['#include <abstractions/base>', 'approximation'],
  ])('warns of %s', (body, word) => {
    expect(messages(load(body))).toContain(word);
  });

  it.each([
    ['/a r\n/b w,', /^policy:3: unexpected "\/b"; is a comma missing/],
    ['signal\ndeny /b w,', /comma missing/],
    ['/a r', /^policy:3: .*comma/],
    ['/a rz,', /bad permissions/],
    ['capabilty kill,', /"capability"/],
    ['capability net_admn,', /"net_admin"/],
    ['network inte,', /"inet"/],
    ['etc/a r,', /must start with/],
    ['@{PROC}/a r,', /tunables\/global/],
    ['"/a r,', /never closed/],
    ['include "gone"', /cannot find/],
    ['audit {'.repeat(40), /limit of 32/],
  ])('refuses %s', (body, message) => {
    expect(() => load(body)).toThrow(message);
  });
});

describe('includes', () => {
  it('cites the including line for built-in rules', () => {
    const { policy } = load(
      'include <abstractions/base>\n@{PROC}/@{pid}/fd/ r,',
      '#include <tunables/global>',
    );
    expect(refused(policy, '/proc/123/fd/')).toBe('wxmlk');
    expect(new FileMatcher(policy.files).matching('/dev/null')[0]?.origin).toEqual({
      file: 'policy',
      line: 3,
    });
  });

  it('prefers the files beside the profile, and reads folders', () => {
    const folder = tempDir({
      p: 'profile p {\n include <abstractions/base>\n include "p.d"\n include if exists <local/p>\n}',
      'abstractions/base': '\n/a r,',
      'p.d/b': '/b r,',
      'p.d/b~': '/c r,',
    });
    const { policy, warnings } = loadPolicy(join(folder, 'p'));
    expect(policy.files.rules.map(({ path, origin }) => [path, origin])).toEqual([
      ['/a', { file: join(folder, 'abstractions/base'), line: 2 }],
      ['/b', { file: join(folder, 'p.d/b'), line: 1 }],
    ]);
    expect(warnings).toEqual([]);
  });

  it('refuses cycles and runaway variables', () => {
    const folder = tempDir({ p: 'include "a"', a: 'include "b"', b: 'include "a"' });
    expect(() => loadPolicy(join(folder, 'p'))).toThrow(/include cycle/);
    expect(() => load('/@{A} r,', '@{A}=@{A}')).toThrow(/refers to itself/);
    for (const seed of ['x', '""']) {
      const doubling = Array.from({ length: 30 }, (_, n) => `@{V${n + 1}}=@{V${n}}@{V${n}}`);
      expect(() => load('/@{V30} r,', [`@{V0}=${seed}`, ...doubling].join('\n'))).toThrow(/limit/);
    }
  });
});

it('answers any text with a policy or an input error', () => {
  const words =
    `profile p { } , ( ) = += -> " \\ # #include <tunables/global> @{A} @{PROC} /a /** [ ] r wix deny owner
    file link network inet mount options in fstype capability unix signal alias all ^h priority`.split(
      /\s+/,
    );
  const soup = fc.array(fc.constantFrom(...words, ' ', ' ', '\n', ',\n'), { maxLength: 14 });
  const property = fc.property(
    soup,
    fc.constantFrom('', ' '),
    fc.boolean(),
    (parts, gap, inside) => {
      try {
        const text = parts.join(gap);
        new FileMatcher((inside ? load(text) : load('', `@{B}=b\n${text}`)).policy.files);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 4000 });
});

it('doubles no slash beside a variable', () => {
  const { policy } = load('deny @{PROC}/kcore r,', 'include <tunables/global>');
  expect(policy.files.rules.map(({ path }) => path)).toEqual(['/proc/kcore']);
});

it('names the missing include that may have set a variable', () => {
  expect(() => load('@{MAIL}/ r,', 'include <tunables/mail>')).toThrow(/<tunables\/mail>/);
});

it('finds includes in the apparmor.d above a profile', () => {
  const folder = tempDir({
    'apparmor.d/abstractions/app': '/srv/app r,',
    'apparmor.d/containers/web': 'profile web {\n  include <abstractions/app>\n}',
  });
  const { policy } = loadPolicy(join(folder, 'apparmor.d/containers/web'));
  expect(refused(policy, '/srv/app')).toBe('wxmlk');
});
