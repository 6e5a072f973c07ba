/** Docker's --cap-add and --cap-drop. */
import {
  CAP_FULL_SET,
  capBit,
  type CapSet,
  DOCKER_DEFAULT_CAPABILITIES,
  parseCapability,
  unknownCapability,
} from '../../abi/capabilities.js';
import { InputError, type Origin } from '../../input/errors.js';

/** Docker's default set with these changes. A capability that is named wins over ALL. */
export function dockerCapabilities(
  add: readonly string[] = [],
  drop: readonly string[] = [],
  origin?: Origin,
): CapSet {
  const [added, dropped] = [setOf(add, origin), setOf(drop, origin)];
  if (added === CAP_FULL_SET) return added & ~dropped;
  return (DOCKER_DEFAULT_CAPABILITIES & ~dropped) | added;
}

function setOf(names: readonly string[], origin: Origin | undefined): CapSet {
  return names.reduce((set, name) => {
    if (name.toUpperCase() === 'ALL') return CAP_FULL_SET;
    const capability = parseCapability(name);
    if (!capability) throw new InputError(unknownCapability(name), origin);
    return set | capBit(capability);
  }, 0n);
}
