/** The adaptive policy: CFS for a container that is busy and switches often, FIFO for a calm one. */
import type { TaskGroup } from '../../hostkernel/sched/task-group.js';
import { NS_PER_SECOND } from '../../hostkernel/sched/tunables.js';
import { LocalScheduler } from './local-scheduler.js';
import type { AdaptiveSettings } from './settings.js';

/** The thresholds are the vKernel design's. It leaves the interval open. */
const DEFAULTS: Required<AdaptiveSettings> = {
  interval: 100,
  highCpuPercent: 70,
  lowCpuPercent: 50,
  highSwitches: 1000,
  lowSwitches: 500,
};

export class AdaptivePolicy {
  readonly settings: Required<AdaptiveSettings>;
  private switches = 0;
  private since: number;
  private usageNs: number;

  constructor(
    private readonly group: TaskGroup,
    settings: AdaptiveSettings | undefined,
  ) {
    this.settings = { ...DEFAULTS, ...settings };
    this.since = group.scheduler.now;
    this.usageNs = group.usageNs;
  }

  /** One of the container's tasks has left a CPU. */
  countSwitch(): void {
    const { group, settings } = this;
    const { scheduler } = group;
    const elapsedNs = scheduler.now - this.since;
    if (++this.switches < settings.interval || elapsedNs === 0) return;

    scheduler.account();
    const cpus = group.effectiveCpus?.size ?? scheduler.cpus.length;
    const percent = (100 * (group.usageNs - this.usageNs)) / (elapsedNs * cpus);
    const rate = (this.switches * NS_PER_SECOND) / elapsedNs;
    if (percent > settings.highCpuPercent && rate > settings.highSwitches) {
      LocalScheduler.setPolicy(group, 'cfs');
    } else if (percent < settings.lowCpuPercent && rate < settings.lowSwitches) {
      LocalScheduler.setPolicy(group, 'fifo');
    }
    this.switches = 0;
    this.since = scheduler.now;
    this.usageNs = group.usageNs;
  }
}
