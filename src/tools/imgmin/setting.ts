/** Turns `--rootfs`, `--user` and `--cwd` into the setting in which a trace is followed. */
import type { Arch } from '../../abi/arch.js';
import type { RecordedUser } from '../../hostkernel/recorded/cred.js';
import type { RecordedSetting } from '../../hostkernel/recorded/system.js';
import { InputError } from '../../input/errors.js';
import { resolveInImage, type Image } from '../../input/image/image.js';
import { quote } from '../../input/suggest.js';

export interface SettingRequest {
  /** A folder, a tar, an OCI layout or a `docker save` archive. */
  readonly rootfs?: string | undefined;
  /** `USER[:GROUP]`, as numbers or as names that the root filesystem knows. */
  readonly user?: string | undefined;
  readonly cwd?: string | undefined;
  readonly arch?: Arch | undefined;
}

const OCI_ARCHITECTURES = { x86_64: 'amd64', aarch64: 'arm64', i386: '386', arm: 'arm' };
const MAX_ID = 2 ** 32 - 2;

/** An image's own user and working directory count where the request names none. */
export async function openSetting({
  rootfs,
  user,
  cwd,
  arch,
}: SettingRequest): Promise<RecordedSetting> {
  if (cwd !== undefined && !cwd.startsWith('/')) {
    throw new InputError(`the working directory must be an absolute path, not ${quote(cwd)}`);
  }
  const architecture = arch && OCI_ARCHITECTURES[arch];
  const image =
    rootfs === undefined
      ? undefined
      : await (await import('../../input/image/open.js')).openImage(rootfs, { architecture });
  const who = user ?? (image?.config?.user || undefined);
  const start = image?.config && (image.config.workingDir || '/');
  return {
    image,
    user: who === undefined ? undefined : resolveUser(who, image),
    cwd: cwd ?? start,
  };
}

/** As a runtime does: a user that /etc/passwd lacks gets group 0. */
export function resolveUser(text: string, image: Image | undefined): RecordedUser {
  const [user = '', group, extra] = text.split(':');
  if (extra !== undefined) throw new InputError(`expected USER or USER:GROUP, not ${quote(text)}`);
  const [users, groups] = [database(image, '/etc/passwd'), database(image, '/etc/group')];
  const uid = idOf('user', user, users);
  const [name, , , primary = 0] = users.find((entry) => entry[2] === String(uid)) ?? [];
  if (group !== undefined) return { uid, gid: idOf('group', group, groups) };
  const member = groups.filter((entry) => name && entry[3]?.split(',').includes(name));
  return { uid, gid: Number(primary), groups: member.map((entry) => Number(entry[2])) };
}

function idOf(kind: 'user' | 'group', word: string, entries: readonly string[][]): number {
  const id = /^\d+$/.test(word) ? word : entries.find(([name]) => name === word)?.[2];
  if (id !== undefined && Number(id) <= MAX_ID) return Number(id);
  if (word === 'root') return 0;
  throw new InputError(
    `unknown ${kind} ${quote(word)}; give a number, or a --rootfs that has the name`,
  );
}

function database(image: Image | undefined, path: string): string[][] {
  const text = (image && resolveInImage(image, path)?.read().toString()) ?? '';
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => line.split(':'));
}
