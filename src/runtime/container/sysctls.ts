import type { Task } from '../../hostkernel/task/task.js';
import { InputError } from '../../input/errors.js';
import { quote, unknownWord } from '../../input/suggest.js';
import type { SysctlSpec } from './spec.js';

/** Sets each sysctl as `task` sees it: in its namespace, where the setting has one. */
export function applySysctls(task: Task, settings: readonly SysctlSpec[]): void {
  const { sysctls } = task.kernel;
  for (const { name, value, origin } of settings) {
    const failure = sysctls.write(task, name, value);
    if (failure === 'ENOENT') {
      throw new InputError(unknownWord('sysctl', name, sysctls.names()), origin);
    }
    if (failure) {
      throw new InputError(`${name} cannot be set to ${quote(value)}: ${failure}`, origin);
    }
  }
}

/** The sysctls that a namespace keeps to itself, which are those that runc lets a container set. */
export function isNamespaced(name: string): boolean {
  return /^(net\.|fs\.mqueue\.|kernel\.(domainname$|sem$|shm|msg))/.test(name);
}
