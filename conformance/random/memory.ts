/** Random calls on 64 pages of address space, and on promises too large to keep. */
import { times, type Dice, type Move } from './dice.js';

const PAGE = 4096;
const UNIT = 2 ** 27;
const ANONYMOUS = 'MAP_ANONYMOUS|MAP_FIXED';

const hex = (value: number): string => `0x${value.toString(16)}`;
const address = (d: Dice): string => hex(0x4000_0000 + PAGE * d.between(0, 63));
const length = (d: Dice): number => PAGE * d.pick([1, 1, 2, 3, 5, 8, 16]);
const range = (d: Dice): string => `${address(d)}, ${length(d)}`;
const sharing = (d: Dice): string => d.word('MAP_PRIVATE MAP_PRIVATE MAP_SHARED');
const protection = (d: Dice): string =>
  d.word('PROT_NONE PROT_READ PROT_READ|PROT_WRITE PROT_READ|PROT_WRITE PROT_WRITE');

export const MAPPING_SETUP = [
  'open("/tmp/file", O_RDWR|O_CREAT, 0644)',
  'open("/tmp/file", O_RDONLY)',
  'ftruncate(3, 50000)',
];

export const MAPPING_MOVES: readonly Move[] = [
  ...times(2, (d) => {
    const flags = d.word('FIXED FIXED FIXED_NOREPLACE FIXED|MAP_LOCKED FIXED|MAP_NORESERVE');
    return `mmap(${range(d)}, ${protection(d)}, ${sharing(d)}|MAP_ANONYMOUS|MAP_${flags}, -1, 0)`;
  }),
  (d) =>
    `mmap(${range(d)}, ${protection(d)}, ${sharing(d)}|MAP_FIXED, ${d.word('3 4')}, ${length(d)})`,
  (d) => `${d.word('munmap munmap mlock munlock')}(${range(d)})`,
  (d) => `mprotect(${range(d)}, ${protection(d)})`,
  (d) => `mremap(${range(d)}, ${length(d)}, 0)`,
  (d) => `mremap(${range(d)}, ${length(d)}, MREMAP_MAYMOVE|MREMAP_FIXED, ${address(d)})`,
  (d) => {
    const advice = d.word(`DONTNEED FREE REMOVE POPULATE_READ POPULATE_WRITE WILLNEED COLD PAGEOUT
      WIPEONFORK DONTFORK HUGEPAGE RANDOM NORMAL MERGEABLE`);
    return `madvise(${range(d)}, MADV_${advice})`;
  },
  (d) => `msync(${range(d)}, ${d.word('MS_SYNC MS_ASYNC MS_INVALIDATE')})`,
];

const largeAddress = (d: Dice): string => hex(2 ** 36 + UNIT * d.between(0, 11));
const largeLength = (d: Dice): string => hex(UNIT * d.pick([1, 1, 1, 2, 3, 9]));
const largeRange = (d: Dice): string => `${largeAddress(d)}, ${largeLength(d)}`;

export const COMMIT_MOVES: readonly Move[] = [
  ...times(3, (d) => {
    const flags = `${sharing(d)}|${ANONYMOUS}${d.chance(0.2) ? '|MAP_NORESERVE' : ''}`;
    return `mmap(${largeRange(d)}, ${protection(d)}, ${flags}, -1, 0)`;
  }),
  ...times(2, (d) => `munmap(${largeRange(d)})`),
  (d) => `mprotect(${largeRange(d)}, ${protection(d)})`,
  (d) => `mremap(${largeRange(d)}, ${largeLength(d)}, 0)`,
];
