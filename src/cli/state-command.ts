/** The base of the `vkrun` commands that work on the lasting host under `--root`. */
import { writeFileAtomic } from '../output/atomic-file.js';
import { formatEvent } from '../runtime/event-text.js';
import { type ContainerEvent, isSyscallEvent } from '../runtime/events.js';
import type { LastingHost } from '../runtime/lifecycle/lasting-host.js';
import type { ContainerState } from '../runtime/lifecycle/oci-state.js';
import { Args, BaseCommand } from './command.js';
import type { Loaded } from './container-flags.js';

export const idArg = Args.string({ description: "The container's name", required: true });

export abstract class StateCommand extends BaseCommand {
  /** To be called after `parse`. A plain `run` never loads this code. */
  protected async lastingHost(root = this.globals.root): Promise<LastingHost> {
    const { LastingHost } = await import('../runtime/lifecycle/lasting-host.js');
    return new LastingHost({
      root,
      onWarning: (warning) => this.printWarnings([warning]),
    });
  }

  protected readonly printEvent = (event: ContainerEvent): void =>
    this.json ? this.printJsonLine(event) : this.print(formatEvent(event, this.palette));

  /** A container whose pid cannot be written down is not left behind. */
  protected async createOn(
    host: LastingHost,
    loaded: Loaded,
    pidFile?: string,
  ): Promise<ContainerState> {
    const state = await host.create(loaded, loaded.host);
    try {
      if (pidFile) writeFileAtomic(pidFile, String(state.pid));
    } catch (error) {
      await host.delete(state.id, { force: true });
      throw error;
    }
    return state;
  }

  /** Starts a container. Its events go to its log, and only those that need attention are shown. */
  protected async startQuietly(host: LastingHost, id: string, stay: boolean): Promise<number> {
    let shown = 0;
    const emit = (event: ContainerEvent): void => {
      if (needsAttention(event) && shown++ < MAX_SHOWN) this.note(formatEvent(event));
    };
    const { failures, warnings } = await host.start(id, { stay, emit });
    this.printWarnings(warnings);
    if (failures > 0) this.note(`${failures} of its calls failed: see "vkrun logs ${id}"`);
    if (this.json) this.printResult(host.state(id), () => '');
    return failures > 0 ? 1 : 0;
  }
}

const MAX_SHOWN = 10;

function needsAttention(event: ContainerEvent): boolean {
  if (!isSyscallEvent(event)) return ['waiting', 'exec-failed'].includes(event.event);
  return (
    event.expected !== undefined ||
    (event.at === undefined && event.name === 'execve' && event.ret !== 0)
  );
}
