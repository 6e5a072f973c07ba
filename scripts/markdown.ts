/** What the generators of pages share. */
import { format, resolveConfig } from 'prettier';
import { writeFileAtomic } from '../src/output/atomic-file.js';

/** Writes a page from its blocks. With `--print` it prints it instead. */
export async function writePage(path: string, blocks: readonly string[]): Promise<void> {
  const page = await format(blocks.join('\n\n'), {
    ...(await resolveConfig(path)),
    filepath: path,
  });
  writeFileAtomic(process.argv.includes('--print') ? '-' : path, page);
}

export function table(header: string[], rows: string[][]): string {
  const line = (cells: string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|').replaceAll('\n', ' ')).join(' | ')} |`;
  return [header, header.map(() => '---'), ...rows].map(line).join('\n');
}

/** Plain text, in which Markdown would take `*` and `<` for markup. */
export function prose(text: string): string {
  return text.replace(/`[^`]*`|[*<]/g, (match) => (match.length > 1 ? match : `\\${match}`));
}
