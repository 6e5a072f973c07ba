import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { PROJECT_ROOT, tempDir, vkrun } from './support/cli.js';

const pages = [
  'README.md',
  ...readdirSync(join(PROJECT_ROOT, 'docs')).map((name) => `docs/${name}`),
];
const read = (page: string) => readFileSync(join(PROJECT_ROOT, page), 'utf8');

function blocks(page: string, language: string) {
  const fenced = new RegExp(`^ *\`\`\`${language}\\n([^]*?)^ *\`\`\`$`, 'gm');
  return [...read(page).matchAll(fenced)].map(([, body]) => body!);
}

/** Commands that need root, tools or the registry stand in `console` blocks, and the system tests cover them. */
it.each(pages.filter((page) => blocks(page, 'sh').length > 0))('the commands of %s run', (page) => {
  const cwd = tempDir();
  symlinkSync(join(PROJECT_ROOT, 'examples'), join(cwd, 'examples'));
  const PATH = [join(PROJECT_ROOT, 'bin'), dirname(process.execPath), process.env.PATH].join(
    delimiter,
  );
  const env = { ...process.env, PATH, VKERNEL_ROOT: join(cwd, 'state') };
  const script = blocks(page, 'sh').join('\n');
  const { status, stderr } = spawnSync('sh', ['-e', '-c', script], { cwd, env, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
});

it.each(blocks('docs/library.md', 'js').map((code, n) => [n + 1, code] as const))(
  "the library's example %i prints what its comments say",
  async (_, code) => {
    const [, names] = /import (\{.*\}) from 'vkernel';/.exec(code)!;
    const body = code.replace(/^import .*/, `const ${names} = vkernel;`);
    const log = vi.fn();
    const example = new Function('vkernel', 'console', `return (async () => {${body}})()`);
    await example(await import('../src/index.js'), { log });
    const printed = log.mock.calls.map((values) => values.join(' '));
    expect(printed).toEqual([...code.matchAll(/; \/\/ (.*)/g)].map(([, comment]) => comment));
  },
);

describe('the README', () => {
  it('shows what the example prints', () => {
    const [shown] = blocks('README.md', 'text');
    expect(vkrun(['run', '--config', 'examples/ctr.yaml']).stdout).toBe(shown);
  });

  it('lists every page', () => {
    expect(pages.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
  });
});

it('every link leads to a file, and to a heading of it', () => {
  const anchors = (page: string) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title!
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].flatMap(
      ([link, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        const found =
          existsSync(join(PROJECT_ROOT, target)) && (!anchor || anchors(target).includes(anchor));
        return found ? [] : `${page}: ${link}`;
      },
    ),
  );
  expect(broken).toEqual([]);
});
