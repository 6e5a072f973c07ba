/** Builds tar archives and image layouts from literals. */
import { createHash } from 'node:crypto';
import { Header, type HeaderData } from 'tar/header';

export type Entry = HeaderData & { path: string; body?: string | Buffer };

export function tar(...entries: Entry[]) {
  const blocks = entries.flatMap(({ body = '', ...fields }) => {
    const bytes = Buffer.from(body);
    const block = Buffer.alloc(512);
    const type = fields.path.endsWith('/') ? 'Directory' : 'File';
    new Header({ type, mode: 0o644, uid: 0, gid: 0, size: bytes.length, ...fields }).encode(block);
    return [block, bytes, Buffer.alloc(-bytes.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

export const symlink = (path: string, linkpath: string): Entry => ({
  path,
  linkpath,
  type: 'SymbolicLink',
});
export const hardLink = (path: string, linkpath: string): Entry => ({
  path,
  linkpath,
  type: 'Link',
});

/** A pax header for the entry that follows it. */
export function pax(records: Record<string, string | Buffer>): Entry {
  const lines = Object.entries(records).map(([key, value]) => {
    const rest = Buffer.concat([Buffer.from(` ${key}=`), Buffer.from(value), Buffer.from('\n')]);
    const length = rest.length + String(rest.length + String(rest.length).length).length;
    return Buffer.concat([Buffer.from(String(length)), rest]);
  });
  return { path: 'PaxHeader', type: 'ExtendedHeader', body: Buffer.concat(lines) };
}

export function tarOf(files: Record<string, string | Buffer>) {
  return tar(...Object.entries(files).map(([path, body]) => ({ path, body })));
}

/** The files of an OCI layout with one tagged index over `images`. */
export function ociLayout(
  ...images: { layers: Buffer[]; architecture?: string; config?: object }[]
) {
  const files: Record<string, string | Buffer> = { 'oci-layout': '{"imageLayoutVersion":"1.0.0"}' };
  const blob = (content: object) => {
    const bytes = Buffer.isBuffer(content) ? content : Buffer.from(JSON.stringify(content));
    const hash = createHash('sha256').update(bytes).digest('hex');
    files[`blobs/sha256/${hash}`] = bytes;
    return { digest: `sha256:${hash}`, size: bytes.length };
  };
  const manifests = images.map(({ layers, architecture = 'amd64', config }) => ({
    ...blob({ config: blob({ architecture, config }), layers: layers.map(blob) }),
    platform: { architecture, os: architecture === 'unknown' ? 'unknown' : 'linux' },
  }));
  const annotations = { 'org.opencontainers.image.ref.name': 'latest' };
  files['index.json'] = JSON.stringify({ manifests: [{ ...blob({ manifests }), annotations }] });
  return files;
}
