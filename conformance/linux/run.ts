/** Runs cases on real Linux: under QEMU with no network device, many containers to a boot. */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { execa } from 'execa';
import { writeFileAtomic } from '../../src/output/atomic-file.js';
import { stepsOf, type Case } from '../case.js';
import { bundleCalls } from './bundle.js';
import { buildGuest, CACHE, type Guest } from './guest.js';
import { decodeImage, encodeImage } from './image.js';

export interface Recording {
  readonly release: string;
  /** For each case, an answer a call and then how its container ended. */
  readonly answers: readonly (readonly string[])[];
}

export interface LinuxOptions {
  /** Do not run again a case that the same guest has already answered. */
  readonly reuse?: boolean;
  readonly onProgress?: (done: number, total: number) => void;
}

const CASES_WORTH_A_BOOT = 12;

const KERNEL_OPTIONS = [
  'console=ttyS0 loglevel=0 panic=-1 reboot=t rootfstype=ramfs',
  // These only save time: QEMU can keep its translations of code that stays where it is.
  'mitigations=off nokaslr norandmaps cryptomgr.notests no_timer_check tsc=reliable',
].join(' ');

export async function runOnLinux(
  cases: readonly Case[],
  options: LinuxOptions = {},
): Promise<Recording> {
  const work = mkdtempSync(join(tmpdir(), 'vkernel-conformance-'));
  try {
    const guest = await buildGuest(work);
    const ofGuest = createHash('sha256').update(guest.release).update(guest.initramfs);
    mkdirSync(join(CACHE, 'results'), { recursive: true });
    const jobs = cases.map((subject) => {
      const steps = stepsOf(subject);
      const image = encodeImage(bundleCalls(subject, guest.probe), steps);
      const result = join(CACHE, 'results', ofGuest.copy().update(image).digest('hex'));
      return { name: subject.name, steps, image, result };
    });
    const due = jobs.filter(({ result }) => !options.reuse || !existsSync(result));
    let done = 0;
    const onDone = (): void => options.onProgress?.(++done, due.length);
    const boots = Math.min(availableParallelism(), Math.ceil(due.length / CASES_WORTH_A_BOOT));
    writeFileSync(join(work, 'initramfs'), guest.initramfs);
    const outcomes = await Promise.allSettled(
      Array.from({ length: boots }, (_, share) => {
        const own = due.filter((_, index) => index % boots === share);
        return boot(guest, join(work, `memory-${share}`), own, onDone);
      }),
    );
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    const answers = jobs.map(({ result, steps }) => decodeImage(readFileSync(result), steps));
    return { release: guest.release, answers };
  } finally {
    rmSync(work, { recursive: true });
  }
}

/** Writes each image to its `result` as the guest has left it. `memory` is a file that both see. */
async function boot(
  guest: Guest,
  memory: string,
  jobs: readonly { name: string; image: Buffer; result: string }[],
  onDone: () => void,
): Promise<void> {
  const images = Buffer.concat(jobs.map(({ image }) => image));
  // A PCI device's memory is a power of two, and a size of zero ends the list.
  const size = 2 ** Math.ceil(Math.log2(images.length + 2 ** 20));
  writeFileSync(memory, Buffer.concat([images], size));
  const flags = `-accel tcg -m 1024 -nic none -nodefaults -no-reboot -display none -serial stdio
    -object memory-backend-file,id=shared,share=on,mem-path=${basename(memory)},size=${size}
    -device ivshmem-plain,memdev=shared,addr=8 -initrd initramfs`.split(/\s+/);
  const timeout = (300 + 30 * jobs.length) * 1000;
  const qemu = execa(
    'qemu-system-x86_64',
    [...flags, '-kernel', guest.kernel, '-append', KERNEL_OPTIONS],
    { cwd: dirname(memory), stdin: 'ignore', all: true, timeout, reject: false },
  );
  let [next, offset] = [0, 0];
  for await (const line of qemu) {
    const job = line.trim() === 'done' && jobs[next++];
    if (!job) continue;
    writeFileAtomic(
      job.result,
      readFileSync(memory).subarray(offset, (offset += job.image.length)),
    );
    onDone();
  }
  const log = (await qemu).all.replace(/^done\s*/gm, '');
  const failed = jobs[next];
  if (failed) throw new Error(`the guest stopped in ${failed.name}: ${log}`);
}
