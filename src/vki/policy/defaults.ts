/** What a container gets where its vKI says nothing. */
import { DOCKER_DEFAULT_CAPABILITIES } from '../../abi/capabilities.js';
import type { Origin } from '../../input/errors.js';
import type { Policy } from './policy.js';

/** Every syscall, file, socket and mount allowed, with Docker's 14 capabilities. */
export function defaultPolicy(origin: Origin = { file: 'default policy' }): Policy {
  const open = { default: 'allow', defaultOrigin: origin, rules: [] } as const;
  return {
    origin,
    arch: 'x86_64',
    syscalls: { default: { kind: 'allow' }, defaultOrigin: origin, rules: [] },
    capabilities: {
      granted: DOCKER_DEFAULT_CAPABILITIES,
      ceiling: DOCKER_DEFAULT_CAPABILITIES,
      withheldBy: {},
      origin,
    },
    files: open,
    network: open,
    mounts: open,
    isolate: [],
  };
}
