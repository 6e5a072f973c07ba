/** Fits a config to a runtime that is root only in a user namespace, where no other id exists. */
import { InputError, type Origin } from '../../input/errors.js';
import type { RuntimeConfig } from './blueprint.js';

export function withoutPrivilege(config: RuntimeConfig, origin: Origin): RuntimeConfig {
  const { process, linux, mounts } = config;
  const { uid = 0, gid = 0, additionalGids = [] } = process.user ?? {};
  const other = [uid, gid, ...additionalGids].find((id) => id !== 0);
  if (other !== undefined) {
    throw new InputError(`the id ${other} exists only when run as root: use sudo`, origin);
  }
  return {
    ...config,
    process: { ...process, user: { ...process.user, additionalGids: [] } },
    mounts: mounts?.map((mount) => ({
      ...mount,
      options: mount.options?.filter((option) => !/^[ug]id=/.test(option)),
    })),
    linux: {
      ...linux,
      // The runtime is in the user namespace already, which also keeps the devices from it.
      namespaces: linux.namespaces?.filter(({ type }) => type !== 'user'),
      uidMappings: undefined,
      gidMappings: undefined,
      resources: { ...linux.resources, devices: undefined },
    },
  };
}
