/** The image reader against what GNU tar and umoci write and unpack, and against bombs. */
import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { extractImage } from '../../src/input/image/extract.js';
import { type ImageNode, resolveInImage } from '../../src/input/image/image.js';
import { openImage } from '../../src/input/image/open.js';
import { PROJECT_ROOT, tempDir } from '../support/cli.js';
import { tar, tarOf } from '../support/tar.js';

const cwd = tempDir();
const sh = (script: string) => execFileSync('sh', ['-ec', script], { cwd, stdio: 'pipe' });

function listing(node: ImageNode, path = ''): string[] {
  const { mode, uid, gid, rdev, target } = node;
  const line = [path, mode.toString(8), uid, gid, rdev, target, node.read()].join(' ');
  return [
    line,
    ...[...node.children()].flatMap(([name, child]) => listing(child, `${path}/${name}`)),
  ].sort();
}
const list = async (path: string) => listing((await openImage(`${cwd}/${path}`)).root);

beforeAll(() => {
  sh(`mkdir -p tree/etc/old tree/dev tree/${'long/'.repeat(60)}; cd tree
    echo root > etc/shadow; chown 3000000:42 etc/shadow; chmod 640 etc/shadow; ln etc/shadow again
    echo a > etc/old/a; echo b > 'sp ace é'; echo c > ping; chmod 4755 'sp ace é'
    setcap cap_net_raw+ep ping; ln -s ${'long/'.repeat(60)} link; mknod dev/null c 1 3; mkfifo dev/pipe`);
});

test.each(['gnu', 'pax'])("GNU tar's %s format gives the tree that was packed", async (format) => {
  sh(`tar --format=${format} -C tree -czf ${format}.tgz .`);
  expect(await list(`${format}.tgz`)).toEqual(await list('tree'));
});

test("file capabilities come through as setcap's bytes", async () => {
  sh(`tar --xattrs --xattrs-include='*' -C tree -cf caps.tar .`);
  const bytes = resolveInImage(await openImage(`${cwd}/caps.tar`), 'ping')!.xattrs!.get(
    'security.capability',
  )!;
  // Revision 2 and effective; permitted has bit 13, CAP_NET_RAW.
  expect(Buffer.from(bytes).toString('hex')).toBe('0100000200200000'.padEnd(40, '0'));
});

test('an image of three layers gives the tree that umoci unpacks, and so does its extraction', async () => {
  sh(`umoci init --layout oci; umoci new --image oci:v1; umoci insert --image oci:v1 tree /
    umoci unpack --image oci:v1 work; rm -r work/rootfs/etc/old work/rootfs/again; echo new > work/rootfs/ping
    umoci repack --image oci:v2 work; mkdir fresh; echo x > fresh/x; umoci insert --opaque --image oci:v2 fresh /dev
    umoci unpack --image oci:v2 expected`);
  expect(await list('oci:v2')).toEqual(await list('expected/rootfs'));
  extractImage(await openImage(`${cwd}/oci:v2`), `${cwd}/extracted`);
  expect(await list('extracted')).toEqual(await list('expected/rootfs'));
});

const repeated = (bytes: Buffer, times: number) =>
  Buffer.concat(Array(times).fill(gzipSync(bytes)));
const zeros = () => repeated(Buffer.alloc(2 ** 24), 512);
const manifest = JSON.stringify([{ Config: 'c', Layers: ['l'] }]);

test.each([
  ['8 GiB of zeros', zeros, 'times its size'],
  [
    'a bomb inside a bomb',
    () => gzipSync(tarOf({ 'manifest.json': manifest, c: '{}', l: zeros() })),
    'times its size',
  ],
  [
    'half a million entries',
    () => repeated(tar(...Array(1000).fill({ path: 'a' })).subarray(0, -1024), 501),
    'entries',
  ],
])('%s is refused with a heap of 200 MB', (_, make, reason) => {
  writeFileSync(`${cwd}/bomb`, make());
  const script = `import { openImage } from './src/input/image/open.ts';
    await openImage(process.argv[1]).catch((error) => console.log(error.message));`;
  const args = [
    '--max-old-space-size=200',
    '--import=tsx',
    '--input-type=module',
    '-e',
    script,
    `${cwd}/bomb`,
  ];
  expect(
    spawnSync(process.execPath, args, { cwd: PROJECT_ROOT, encoding: 'utf8' }).stdout,
  ).toContain(reason);
});
