/** Gathers what the guest boots from: Debian's kernel, and an initramfs with runc and AppArmor. */
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { S_IFDIR, S_IFREG } from '../../src/abi/constants/fs.js';
import { InputError } from '../../src/input/errors.js';

export interface Guest {
  /** The path of the kernel, and its release. */
  readonly kernel: string;
  readonly release: string;
  readonly initramfs: Buffer;
  readonly probe: Buffer;
}

export const CACHE = fileURLToPath(new URL('../../.cache/conformance', import.meta.url));
const SOURCES = fileURLToPath(new URL('../guest', import.meta.url));

/** Each tool, with the Debian package that has it. */
const TOOLS = {
  'qemu-system-x86_64': 'qemu-system-x86',
  runc: 'runc',
  gcc: 'gcc libc6-dev',
  'apt-get': 'apt',
  'dpkg-deb': 'dpkg',
};

/** `work` is an empty folder for what is compiled. */
export async function buildGuest(work: string): Promise<Guest> {
  const runc = checkTools();
  mkdirSync(CACHE, { recursive: true });
  const [kernel, apparmor, init, probe] = await Promise.all([
    fetchKernel(),
    fetchAppArmor(),
    compile(work, 'init'),
    compile(work, 'probe', '-nostdlib', '-Wl,--section-start=.handler=0x500000'),
  ]);
  const parser = join(apparmor, 'sbin/apparmor_parser');
  const libraries = (await execa('ldd', [runc, parser])).stdout.match(/\/\S+(?= \(0x)/g) ?? [];
  const files = new Map<string, Buffer | undefined>([
    ...['proc', 'sys', 'dev', 'run', 'root', 'bundle'].map((name) => [name, undefined] as const),
    ['init', init],
    ['suite/probe', probe],
    ['suite/image', Buffer.alloc(0)],
    ['sbin/runc', readFileSync(runc)],
    ['sbin/apparmor_parser', readFileSync(parser)],
    ...libraries.map((path) => [path.slice(1), readFileSync(path)] as const),
    ...filesBeneath(apparmor, 'etc'),
    ...filesBeneath(apparmor, 'usr/share/apparmor-features'),
  ]);
  const release = posix.basename(kernel).replace('vmlinuz-', '');
  return { kernel, release, initramfs: cpioArchive(files), probe };
}

/** Returns the path of runc. */
function checkTools(): string {
  const folders = [...(process.env.PATH ?? '').split(':'), '/usr/sbin'];
  const find = (tool: string): string | undefined =>
    folders.map((folder) => join(folder, tool)).find(existsSync);
  const missing = Object.entries(TOOLS).filter(([tool]) => !find(tool));
  const runc = find('runc');
  if (missing.length === 0 && runc) return runc;
  throw new InputError(
    `the conformance suite needs ${missing.map(([tool]) => tool).join(', ')}: ` +
      `on Debian 12, run apt-get install ${missing.map(([, name]) => name).join(' ')}`,
  );
}

async function fetchKernel(): Promise<string> {
  const cached = inCache(/^vmlinuz-6\.1\./);
  if (cached) return cached;
  const { stdout } = await execa('apt-cache', ['depends', 'linux-image-amd64'], { reject: false });
  const release = /linux-image-(6\.1\.\S+-amd64)/.exec(stdout)?.[1];
  if (!release) {
    throw new InputError('apt offers no Linux 6.1: this needs Debian 12, after apt-get update');
  }
  const name = `vmlinuz-${release}`;
  const archive = await download(`linux-image-${release}-unsigned`);
  // The kernel comes first in the archive, so its modules are never unpacked.
  await execa('dpkg-deb', ['--fsys-tarfile', archive], { reject: false, buffer: false }).pipe(
    'tar',
    ['-x', '--occurrence', '-C', CACHE, `./boot/${name}`],
  );
  renameSync(join(CACHE, 'boot', name), join(CACHE, name));
  return join(CACHE, name);
}

async function fetchAppArmor(): Promise<string> {
  const folder = join(CACHE, 'apparmor');
  if (existsSync(folder)) return folder;
  await execa('dpkg-deb', ['-x', await download('apparmor'), `${folder}.partial`]);
  renameSync(`${folder}.partial`, folder);
  return folder;
}

async function download(name: string): Promise<string> {
  const archive = (): string | undefined => inCache(new RegExp(`^${name}_.*\\.deb$`));
  const cached = archive();
  if (cached) return cached;
  const { stderr } = await execa('apt-get', ['download', name], { cwd: CACHE, reject: false });
  const path = archive();
  if (!path) throw new InputError(`apt-get download ${name} failed; try apt-get update: ${stderr}`);
  return path;
}

function inCache(pattern: RegExp): string | undefined {
  const name = readdirSync(CACHE).find((each) => pattern.test(each));
  return name && join(CACHE, name);
}

async function compile(work: string, name: string, ...flags: string[]): Promise<Buffer> {
  const output = join(work, name);
  const common = ['-static', '-s', '-O1', '-Wall', '-Werror', '-fno-stack-protector'];
  await execa('gcc', [...common, ...flags, '-o', output, join(SOURCES, `${name}.c`)]);
  return readFileSync(output);
}

function filesBeneath(root: string, folder: string): [string, Buffer | undefined][] {
  return readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
    .map((name) => join(folder, name))
    .map((name) => {
      const path = join(root, name);
      return [name, statSync(path).isFile() ? readFileSync(path) : undefined];
    });
}

/** cpio's "newc" format. A name with no content is a directory. Anyone may use every file. */
function cpioArchive(files: ReadonlyMap<string, Buffer | undefined>): Buffer {
  const pieces: Buffer[] = [];
  const added = new Set(['.']);
  const padded = (bytes: Buffer): Buffer => Buffer.concat([bytes], (bytes.length + 3) & ~3);
  const add = (name: string, content?: Buffer): void => {
    if (added.has(name)) return;
    add(posix.dirname(name));
    added.add(name);
    const [mode, size] = content ? [S_IFREG | 0o777, content.length] : [S_IFDIR | 0o755, 0];
    const fields = [added.size, mode, 0, 0, 1, 0, size, 0, 0, 0, 0, name.length + 1, 0];
    const header = fields.map((field) => field.toString(16).padStart(8, '0')).join('');
    pieces.push(padded(Buffer.from(`070701${header}${name}\0`)), padded(content ?? Buffer.of()));
  };
  for (const [name, content] of files) add(name, content);
  add('TRAILER!!!');
  return Buffer.concat(pieces);
}
