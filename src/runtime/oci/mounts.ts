/** The `mounts` of a config.json. */
import { posix } from 'node:path';
import { modelledType } from '../../hostkernel/fs/filesystems.js';
import type { Document } from '../../input/document.js';
import type { Warning } from '../../input/errors.js';
import { quote } from '../../input/suggest.js';
import { isFlagOption } from '../container/mount-options.js';
import { isBind } from '../container/mounts.js';
import type { MountSpec } from '../container/spec.js';
import type { OciMount } from './config.js';

export function readMounts(
  document: Document,
  mounts: readonly OciMount[] = [],
  warnings: Warning[],
): MountSpec[] {
  return mounts.map(({ destination, type = 'none', source, options = [] }, index) => {
    const origin = document.originOf([index]);
    const mount: MountSpec = {
      destination: posix.resolve('/', destination),
      type,
      source,
      options: options.filter((option) => !/^(fs|def|root)?context=/.test(option)),
      origin,
    };
    if (isBind(mount)) {
      if (!source) return document.fail([index], 'a bind mount needs a source');
      const message = `${quote(source)} is taken as a path on the emulated host: the real one is not read`;
      warnings.push({ message, origin });
      return { ...mount, source: posix.resolve(document.resolve(source)) };
    }
    if (options.includes('tmpcopyup')) {
      warnings.push({ message: 'tmpcopyup is not modelled: the tmpfs starts empty', origin });
    }
    if (modelledType(type)) return mount;
    const message = `the filesystem type ${quote(type)} is not modelled: an empty tmpfs stands in for it`;
    warnings.push({ message, origin });
    return { ...mount, type: 'tmpfs', options: options.filter(isFlagOption) };
  });
}
