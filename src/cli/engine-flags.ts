/** The flags that make `vkrun run` run a real program, and the way there. */
import { InputError } from '../input/errors.js';
import { writeFileAtomic } from '../output/atomic-file.js';
import { formatJson } from '../output/json.js';
import { writeStdout } from '../output/stdio.js';
import { loadContainer } from '../runtime/container/config.js';
import type { RealEvent, RealRunOptions } from '../runtime/runc/run.js';
import { Flags } from './command.js';

export const engineFlags = {
  engine: Flags.option({
    options: ['emulator', 'runc'] as const,
    summary: 'With runc, process.args runs for real, under seccomp and AppArmor',
  })(),
  runtime: Flags.string({ helpValue: 'PATH', summary: 'With --engine runc: another OCI runtime' }),
  'allow-unenforced': Flags.boolean({
    summary: 'With --engine runc: run although this host cannot enforce some rules',
  }),
  'pid-file': Flags.string({
    helpValue: 'FILE',
    summary: 'With --engine runc or --detach: write the pid of its first process here',
  }),
};

type EngineFlags = Partial<
  Record<'engine' | 'runtime' | 'pid-file' | 'config' | 'bundle' | 'host', string> &
    Record<'allow-unenforced' | 'detach' | 'keep', boolean>
>;

/** A flag of the other engine is refused, since it would be without effect. */
export function wantsRunc(flags: EngineFlags): boolean {
  const real = flags.engine === 'runc';
  const foreign = real
    ? (['host', 'detach', 'keep'] as const)
    : (['runtime', 'allow-unenforced', ...(flags.detach ? [] : ['pid-file' as const])] as const);
  const given = foreign.find((name) => flags[name]);
  if (given) throw new InputError(`--${given} needs --engine ${real ? 'emulator' : 'runc'}`);
  return real;
}

export async function runFromFlags(
  flags: EngineFlags,
  id: string | undefined,
  { warn, json }: Pick<RealRunOptions, 'warn'> & { readonly json: boolean },
): Promise<number> {
  const { config, bundle = '.', 'pid-file': pidFile } = flags;
  const engine = await import('../runtime/runc/engine.js');
  const blueprint =
    config === undefined
      ? await engine.blueprintOfBundle(bundle, { id })
      : engine.blueprintOfSpec(await loadContainer(config, id));
  const reader = new AbortController();
  const emit = (event: RealEvent): void => {
    if (event.event === 'start' && pidFile) writeFileAtomic(pidFile, String(event.hostPid));
    if (json && !writeStdout(`${formatJson(event)}\n`)) reader.abort();
  };
  return engine.runReal(blueprint, await engine.probeHost(flags.runtime), {
    ...{ emit, warn, captureOutput: json, outputClosed: reader.signal },
    allowUnenforced: flags['allow-unenforced'],
  });
}
