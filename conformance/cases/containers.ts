/** The files and the users that cases run with. */
import { CAPABILITIES, capNames, DOCKER_DEFAULT_CAPABILITIES } from '../../src/abi/capabilities.js';
import type { FilesConfig } from '../../src/runtime/container/config-files.js';
import type { Case } from '../case.js';

const ann = { uid: 1000, gid: 1000 };
const bob = { uid: 1001, gid: 1001 };

/** A file whose content is `ELF` is a program. On Linux it is the probe, and so has another size. */
export const FILES: FilesConfig = {
  '/etc/hostname': { content: 'box\n' },
  '/etc/shadow': { content: 'root:*:\n', mode: '0640', gid: 42 },
  '/home/ann': { type: 'dir', mode: '0700', ...ann },
  '/home/ann/notes': { content: 'hello\n', mode: '0600', ...ann },
  '/tmp': { type: 'dir', mode: '1777' },
  '/tmp/theirs': { content: 'not yours\n', mode: '0666', ...bob },
  '/tmp/link': { symlink: '/etc/hostname', ...bob },
  '/tmp/fifo': { type: 'fifo', mode: '0666', ...bob },
  '/srv/team': { type: 'dir', mode: '2777', gid: 50 },
  '/srv/team/plan': { content: 'plan\n', mode: '6775', uid: 1001, gid: 50 },
  '/srv/open': { type: 'dir', mode: '0777' },
  '/srv/open/data': { content: '0123456789', mode: '0666' },
  '/srv/open/sub': { type: 'dir', mode: '0777', ...ann },
  '/srv/open/sub/key': { content: 'secret\n', mode: '0644', ...ann },
  '/srv/open/null': { type: 'char', major: 1, minor: 3, mode: '0666' },
  '/srv/blind': { type: 'dir', mode: '0311', ...bob },
  '/srv/blind/file': { content: 'x', mode: '0604', gid: 1000 },
  '/srv/link': { symlink: '../etc/shadow' },
  '/srv/here': { symlink: 'open/' },
  '/srv/loop': { symlink: 'loop' },
  '/srv/dangling': { symlink: '/tmp/made' },
  '/mnt': { type: 'dir', mode: '0777' },
  '/opt/bin/plain': { content: 'ELF', mode: '0755' },
  '/opt/bin/private': { content: 'ELF', mode: '0700', ...bob },
  '/opt/bin/unreadable': { content: 'ELF', mode: '0111' },
  '/opt/bin/no-x': { content: 'ELF', mode: '0644' },
  '/opt/bin/setuid-root': { content: 'ELF', mode: '4755' },
  '/opt/bin/setuid-bob': { content: 'ELF', mode: '6755', ...bob },
  '/opt/bin/capable': { content: 'ELF', mode: '0755' },
  '/opt/bin/script': { content: '#!/opt/bin/plain -x\n', mode: '0755' },
  '/opt/bin/orphan': { content: '#!/opt/bin/none\n', mode: '0755' },
  '/opt/bin/circle': { content: '#!/opt/bin/circle\n', mode: '0755' },
  '/opt/bin/text': { content: 'echo hello\n', mode: '0755' },
};

export type Identity = Pick<Case, 'config' | 'capabilities'>;

const docker = capNames(DOCKER_DEFAULT_CAPABILITIES);

export const IDENTITIES = {
  root: { config: { files: FILES }, capabilities: docker },
  user: {
    config: { files: FILES, process: { user: { ...ann, additionalGids: [50] } } },
    capabilities: docker,
  },
  dropped: { config: { files: FILES }, capabilities: [] },
  privileged: { config: { files: FILES }, capabilities: CAPABILITIES },
} satisfies Record<string, Identity>;
