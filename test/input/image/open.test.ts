import * as fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../src/input/errors.js';
import { extractImage } from '../../../src/input/image/extract.js';
import { type ImageNode, resolveInImage } from '../../../src/input/image/image.js';
import { openImage } from '../../../src/input/image/open.js';
import { tempDir } from '../../support/cli.js';
import { type Entry, hardLink, ociLayout, pax, symlink, tar, tarOf } from '../../support/tar.js';

const open = (bytes: Buffer, tag = '') =>
  openImage(`${tempDir({ 'image.tar': bytes })}/image.tar${tag}`);
const layered = (...layers: Entry[][]) =>
  open(tarOf(ociLayout({ layers: layers.map((entries) => tar(...entries)) })));
const file = (path: string, body = ''): Entry => ({ path, body });

function paths(node: ImageNode, prefix = ''): string[] {
  return [...node.children()]
    .flatMap(([name, child]) => [prefix + name, ...paths(child, `${prefix}${name}/`)])
    .sort();
}

describe('a tar', () => {
  test.each([
    ['plain', (bytes: Buffer) => bytes],
    ['gzip', gzipSync],
  ])('%s keeps contents, owners, modes, links and devices', async (_, pack) => {
    const image = await open(
      pack(
        tar(
          { path: './etc/shadow', body: 'root:*', mode: 0o4640, uid: 7, gid: 42 },
          hardLink('etc/again', './etc/shadow'),
          symlink('link', 'etc/../etc/shadow'),
          { path: 'dev/sda', type: 'BlockDevice', devmaj: 8, devmin: 257 },
        ),
      ),
    );
    const shadow = resolveInImage(image, '/link')!;
    expect(shadow).toMatchObject({ mode: 0o104640, uid: 7, gid: 42, size: 6 });
    expect(shadow.read().toString()).toBe('root:*');
    expect(resolveInImage(image, '/etc/again')!.identity).toBe(shadow.identity);
    expect(resolveInImage(image, '/etc')!.mode).toBe(0o40755);
    expect(resolveInImage(image, '/dev/sda')).toMatchObject({ mode: 0o60644, rdev: 0x100801 });
    expect(resolveInImage(image, '/etc/shadow/')).toBeUndefined();
  });

  test('has pax and GNU long names, large ids and binary attributes', async () => {
    const capability = Buffer.from('010000020a200000000000000000000000000000', 'hex');
    const [long, longer] = ['p'.repeat(200), 'g'.repeat(220)];
    const image = await open(
      tar(
        pax({ path: long, uid: '3000000', 'SCHILY.xattr.security.capability': capability }),
        file('short'),
        { path: '././@LongLink', type: 'NextFileHasLongPath', body: `${longer}\0` },
        file('short'),
      ),
    );
    expect(paths(image.root)).toEqual([longer, long]);
    expect(resolveInImage(image, long)!.uid).toBe(3000000);
    expect(resolveInImage(image, long)!.xattrs!.get('security.capability')).toEqual(capability);
    expect(resolveInImage(image, longer)!.xattrs).toBeUndefined();
  });

  test("with a web application's manifest.json is still a root filesystem", async () => {
    expect(paths((await open(tar(file('manifest.json', '{"name":"app"}')))).root)).toEqual([
      'manifest.json',
    ]);
  });

  test.each([
    ['is not a tar archive', Buffer.from('hello')],
    ['is empty', Buffer.alloc(0)],
    ['is cut short', tar(file('a', 'x'.repeat(2000))).subarray(0, 1024)],
    ['damaged gzip', gzipSync(tar(file('a'))).subarray(0, 30)],
    ['compressed with zstd', Buffer.from('28b52ffd0000', 'hex')],
    ['not a file in the image', tar(hardLink('a', '../../etc/passwd'))],
    ['is not a directory', tar(file('a'), file('a/b'))],
    ['is not a directory', tar(symlink('loop', 'loop'), file('loop/b'))],
    ['would replace the root', tar(symlink('..', '/'))],
    ['deeper than the limit', tar(pax({ path: 'd/'.repeat(300) + 'f' }), file('f'))],
    ['sparse', tar(pax({ 'GNU.sparse.major': '1' }), file('f'))],
    ['damaged pax', tar({ path: 'x', type: 'ExtendedHeader', body: '0 a=b\n' }, file('f'))],
  ])('is refused when it %s', async (reason, bytes) => {
    await expect(open(bytes)).rejects.toThrow(reason);
  });

  test('with any bytes changed is read or refused, never a crash', async () => {
    const clean = tarOf(
      ociLayout({ layers: [tar(pax({ path: 'a/b' }), file('c', 'text'), symlink('l', 'a'))] }),
    );
    const used = [...clean.keys()].filter((index) => clean[index] !== 0);
    const changes = fc.array(fc.tuple(fc.constantFrom(...used), fc.nat(255)), {
      minLength: 1,
      maxLength: 3,
    });
    await fc.assert(
      fc.asyncProperty(changes, async (list) => {
        const bytes = Buffer.from(clean);
        for (const [index, byte] of list) bytes[index] = byte;
        await open(bytes).catch((error) => expect(error).toBeInstanceOf(InputError));
      }),
      { seed: 3, numRuns: 150 },
    );
  });
});

describe('layers', () => {
  test('a whiteout hides what is below, and never its own layer', async () => {
    const image = await layered(
      [file('a'), file('b', 'old'), file('d/x')],
      [file('.wh.a'), file('b', 'new'), file('.wh.b'), file('.wh.d')],
    );
    expect(paths(image.root)).toEqual(['b']);
    expect(resolveInImage(image, 'b')!.read().toString()).toBe('new');
  });

  test('an opaque directory hides what is below, wherever its marker stands', async () => {
    const image = await layered(
      [file('d/old'), file('d/sub/old'), file('keep')],
      [file('d/sub/new'), file('d/.wh..wh..opq'), file('d/late')],
    );
    expect(paths(image.root)).toEqual(['d', 'd/late', 'd/sub', 'd/sub/new', 'keep']);
  });

  test('an opaque directory over a link leaves the target alone', async () => {
    const image = await layered(
      [file('usr/lib/c'), symlink('lib', 'usr/lib')],
      [file('lib/'), file('lib/.wh..wh..opq')],
    );
    expect(paths(image.root)).toEqual(['lib', 'usr', 'usr/lib', 'usr/lib/c']);
  });

  test('directories merge and take the upper mode; a replaced file leaves its hard link', async () => {
    const image = await layered(
      [file('d/a', 'old'), hardLink('d/b', 'd/a')],
      [{ path: 'd/', mode: 0o700 }, file('d/a', 'new')],
    );
    expect(resolveInImage(image, 'd')!.mode).toBe(0o40700);
    expect(resolveInImage(image, 'd/b')!.read().toString()).toBe('old');
  });
});

describe('an OCI layout', () => {
  const config = { User: 'app', Env: ['A=1'], Entrypoint: ['/e'], Cmd: null, WorkingDir: '/srv' };
  const images = ['arm64', 'amd64', 'unknown'].map((architecture) => ({
    architecture,
    config,
    layers: [gzipSync(tar(file(architecture)))],
  }));

  test('gives the image of the architecture, with its config', async () => {
    const folder = tempDir(ociLayout(...images));
    const image = await openImage(folder);
    expect(paths(image.root)).toEqual(['amd64']);
    expect(image.config).toEqual({
      user: 'app',
      env: ['A=1'],
      entrypoint: ['/e'],
      cmd: [],
      workingDir: '/srv',
      architecture: 'amd64',
    });
    expect(paths((await openImage(`${folder}:latest`, { architecture: 'arm64' })).root)).toEqual([
      'arm64',
    ]);
    await expect(openImage(folder, { architecture: 's390x' })).rejects.toThrow(
      'only for arm64, amd64',
    );
  });

  test('cannot name a blob outside itself', async () => {
    const index = JSON.stringify({ manifests: [{ digest: 'sha256:../../../outside' }] });
    await expect(openImage(tempDir({ 'oci-layout': '{}', 'index.json': index }))).rejects.toThrow(
      'malformed digest',
    );
  });
});

describe('a docker save archive', () => {
  const archive = tar(
    file('config.json', '{"architecture":"amd64"}'),
    { path: '1/layer.tar', body: tar(file('one')) },
    symlink('2/layer.tar', '../1/layer.tar'),
    { path: '3/layer.tar', body: tar(file('three')) },
    file(
      'manifest.json',
      JSON.stringify([
        { Config: 'config.json', RepoTags: ['a:1'], Layers: ['1/layer.tar'] },
        { Config: 'config.json', RepoTags: ['b:1'], Layers: ['2/layer.tar', '3/layer.tar'] },
      ]),
    ),
  );

  test('gives the image with the tag, and asks for one among several', async () => {
    expect(paths((await open(gzipSync(archive), ':b:1')).root)).toEqual(['one', 'three']);
    await expect(open(archive)).rejects.toThrow('one of: a:1, b:1');
  });

  test('cannot name a layer outside itself', async () => {
    const manifest = JSON.stringify([{ Config: 'c', Layers: ['../outside.tar'] }]);
    const folder = tempDir({
      'outside.tar': tar(file('a')),
      'image/c': '{}',
      'image/manifest.json': manifest,
    });
    await expect(openImage(`${folder}/image`)).rejects.toThrow('lacks the file ../outside.tar');
  });
});

describe('a folder', () => {
  test('belongs to root, knows its hard links, and keeps symbolic links inside', async () => {
    const folder = tempDir({ secret: 'host', 'root/a': 'inside' });
    fs.linkSync(`${folder}/root/a`, `${folder}/root/b`);
    fs.symlinkSync('../secret', `${folder}/root/up`);
    fs.symlinkSync(`${folder}/secret`, `${folder}/root/absolute`);
    if (process.geteuid?.() === 0) {
      for (const name of ['root', 'root/a']) fs.chownSync(`${folder}/${name}`, 1000, 1000);
    }
    const image = await openImage(`${folder}/root`);
    expect(resolveInImage(image, '/../a')).toMatchObject({ uid: 0, gid: 0, size: 6 });
    expect(resolveInImage(image, 'a')!.identity).toBe(resolveInImage(image, 'b')!.identity);
    expect(['up', 'absolute', '../secret'].map((path) => resolveInImage(image, path))).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    expect(image.root.children().get('up')!.read()).toHaveLength(0);
  });

  test('is listed and read only on demand', async () => {
    const folder = tempDir({ 'd/a': 'before' });
    const image = await openImage(folder);
    fs.writeFileSync(`${folder}/d/b`, 'later');
    expect(resolveInImage(image, 'd/b')!.read().toString()).toBe('later');
  });
});

describe('extraction', () => {
  test('keeps modes and links, and warns of what it leaves out', async () => {
    const image = await open(
      tar({ path: 'a', body: 'x', mode: 0o750 }, hardLink('b', 'a'), symlink('c', '/a'), {
        path: 'pipe',
        type: 'FIFO',
      }),
    );
    const out = tempDir();
    expect(extractImage(image, out).map(({ message }) => message)).toEqual([
      '/pipe is a special file, and was left out',
    ]);
    expect(fs.statSync(`${out}/b`)).toMatchObject({ mode: 0o100750, nlink: 2, size: 1 });
    expect(fs.readlinkSync(`${out}/c`)).toBe('/a');
    expect(() => extractImage(image, out)).toThrow('is not empty');
  });

  test('writes nothing outside, by .., absolute names or linked parents', async () => {
    const folder = tempDir({ victim: 'intact' });
    const image = await open(
      tar(
        file('../victim', '1'),
        file(`${folder}/victim`, '2'),
        symlink('up', '..'),
        file('up/victim', '3'),
        symlink('host', folder),
        file('host/victim', '4'),
        symlink('final', `${folder}/victim`),
        file('final', '5'),
      ),
    );
    extractImage(image, `${folder}/out`);
    expect(fs.readdirSync(folder).sort()).toEqual(['out', 'victim']);
    const contents = ['victim', 'out/victim', `out/${folder}/victim`, 'out/final'].map((path) =>
      fs.readFileSync(`${folder}/${path}`, 'utf8'),
    );
    expect(contents).toEqual(['intact', '3', '4', '5']);
  });
});
