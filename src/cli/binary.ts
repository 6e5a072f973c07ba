/** What a binary is made of. The build fills in its commands from src/commands/BINARY/. */
import type { Command } from '@oclif/core/command';
import * as Flags from '@oclif/core/flags';
import type { FlagInput } from '@oclif/core/parser';
import type { BaseCommand } from './command.js';

export type CommandClass = Omit<typeof Command, 'prototype'> &
  (new (argv: string[], binary: Binary) => BaseCommand);

export interface Binary {
  readonly name: BinaryName;
  readonly version: string;
  /** Loaded on demand, so that one command does not pay for the others' imports. */
  readonly commands: Readonly<Record<string, () => Promise<{ default: CommandClass }>>>;
}

export const SUMMARIES = {
  vkrun: 'Run containers under their virtual kernels, on an emulated Linux host',
  vkimg: 'Turn traces into least-privilege policies; check, compare and export them',
  vkscale: 'Simulate and analyse how kernel locks and schedulers scale on many cores',
} as const;

export type BinaryName = keyof typeof SUMMARIES;

/** The values of the global flags. */
export interface Globals {
  readonly root?: string;
  readonly debug?: boolean;
  readonly log?: string;
  readonly 'log-format'?: string;
}

/** Flags that every command takes, before or after its name. Those of `vkrun` are runc's. */
export function globalFlags(binary: BinaryName): FlagInput {
  const helpGroup = 'GLOBAL';
  const debug = Flags.boolean({ helpGroup, summary: 'Show the stack trace of an error' });
  if (binary !== 'vkrun') return { debug };
  return {
    root: Flags.string({
      helpGroup,
      helpValue: 'DIR',
      summary: 'Folder that holds the state of containers',
    }),
    debug,
    log: Flags.string({
      helpGroup,
      helpValue: 'FILE',
      summary: 'Also append errors and warnings to this file',
    }),
    'log-format': Flags.string({
      helpGroup,
      options: ['text', 'json'],
      summary: 'Format of the --log file',
    }),
    'systemd-cgroup': Flags.boolean({ hidden: true }),
    rootless: Flags.string({ hidden: true, options: ['true', 'false', 'auto'] }),
  };
}

/** All that a command takes: its own flags, `--json` if it prints a result, and the global ones. */
export function flagsOf(
  command: Pick<CommandClass, 'flags' | 'baseFlags' | 'enableJsonFlag'>,
  binary: BinaryName,
): FlagInput {
  const json = Flags.boolean({ summary: 'Print the result as JSON' });
  return {
    ...globalFlags(binary),
    ...(command.enableJsonFlag && { json }),
    ...command.baseFlags,
    ...command.flags,
  };
}

export async function loadCommands(binary: Binary): Promise<[string, CommandClass][]> {
  const entries = Object.entries(binary.commands);
  return Promise.all(entries.map(async ([name, load]) => [name, (await load()).default]));
}
