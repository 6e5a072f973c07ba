/** An emulated machine with its containers: where the library's users start. */
import { Kernel } from '../hostkernel/kernel.js';
import type { Machine } from '../hostkernel/machine.js';
import { InputError } from '../input/errors.js';
import { Vkm } from '../vkm/vkm.js';
import type { Container } from './container/container.js';
import { createContainer } from './container/create.js';
import { layFiles } from './container/files.js';
import { HOST_MOUNTS, mountAll } from './container/mounts.js';
import type { ContainerSpec, FileSpec, SysctlSpec } from './container/spec.js';
import { applySysctls } from './container/sysctls.js';

export interface HostSpec {
  readonly machine?: Partial<Machine>;
  /** False for stock Linux, where a vKI does no more than set the capabilities. */
  readonly vkm?: boolean;
  readonly sysctls?: readonly SysctlSpec[];
  /** The host's own files, which containers reach through bind mounts. */
  readonly files?: readonly FileSpec[];
}

export class Host {
  readonly kernel: Kernel;
  readonly vkm: Vkm | undefined;
  readonly containers = new Map<string, Container>();

  constructor({ machine, vkm = true, sysctls = [], files = [] }: HostSpec = {}) {
    this.kernel = new Kernel(machine);
    this.vkm = vkm ? new Vkm(this.kernel) : undefined;
    mountAll(this.kernel.init, HOST_MOUNTS);
    layFiles(this.kernel.init, files);
    applySysctls(this.kernel.init, sysctls);
  }

  /** Sets a container up and loads its vKI. None of its code has run yet. A failure leaves nothing. */
  create(spec: ContainerSpec): Container {
    if (this.containers.has(spec.id)) {
      throw new InputError(`a container named ${spec.id} already exists`);
    }
    const container = createContainer(this, spec);
    this.containers.set(spec.id, container);
    return container;
  }
}
