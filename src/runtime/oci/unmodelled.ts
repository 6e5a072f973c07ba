/** The settings of a config.json that are valid, and have no effect in the emulator. */
import type { Document } from '../../input/document.js';
import type { Warning } from '../../input/errors.js';
import { unknownWord } from '../../input/suggest.js';
import { type Annotations, SCRIPT_ANNOTATION, VKI_ANNOTATION } from './config.js';

const UNMODELLED = {
  process: 'terminal selinuxLabel scheduler ioPriority execCPUAffinity',
  linux: 'timeOffsets netDevices mountLabel intelRdt memoryPolicy personality',
  'linux.resources': 'pids blockIO hugepageLimits network rdma unified',
  'linux.resources.memory': 'reservation swap kernel kernelTCP swappiness disableOOMKiller',
  'linux.resources.cpu': 'burst realtimeRuntime realtimePeriod mems idle',
};

/** One warning for each section that has any, and one for each misspelt annotation of ours. */
export function unmodelledSettings(document: Document, annotations: Annotations): Warning[] {
  const settings = Object.entries(UNMODELLED).flatMap(([name, keys]) => {
    const section = document.at(name.split('.'));
    const set = keys.split(' ').filter((key) => isSet(section.at([key]).value));
    const message = `not modelled, and without effect here: ${set.map((key) => `${name}.${key}`).join(', ')}`;
    return set.length > 0 ? [{ message, origin: section.originOf(set.slice(0, 1)) }] : [];
  });
  const ours = [VKI_ANNOTATION, SCRIPT_ANNOTATION];
  const misspelt = Object.keys(annotations)
    .filter((key) => /vkernel/i.test(key) && !ours.includes(key))
    .map((key) => ({
      message: `ignored: ${unknownWord('annotation', key, ours)}`,
      origin: document.originOf(['annotations', key]),
    }));
  return [...settings, ...misspelt];
}

function isSet(value: unknown): boolean {
  return typeof value === 'object' ? Object.keys(value ?? {}).length > 0 : !!value && value !== -1;
}
