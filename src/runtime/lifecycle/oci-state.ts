/** A container's state as the OCI runtime specification and runc report it. */
import { type Annotations, OCI_VERSION } from '../oci/config.js';
import type { ContainerRecord, Status } from '../state/records.js';
import type { SpecRecord } from '../state/spec.js';
import { statusOf } from './transitions.js';

export interface ContainerState {
  readonly ociVersion: string;
  readonly id: string;
  /** On the emulated host, not the real one; 0 once the container has stopped. */
  readonly pid: number;
  readonly status: Status;
  /** For a container made from a ctr.yaml, the folder that it is in. */
  readonly bundle: string;
  /** Empty for a container with no image. */
  readonly rootfs: string;
  readonly created: string;
  readonly annotations?: Annotations;
  /** Always empty, as runc's is for the user who runs it. */
  readonly owner: string;
}

export function stateOf({
  id,
  life,
  body,
}: Omit<ContainerRecord, 'body'> & {
  readonly body: { readonly spec: Pick<SpecRecord, 'image'> };
}): ContainerState {
  const { bundle, created, annotations } = life;
  const status = statusOf(life);
  return {
    ...{ ociVersion: OCI_VERSION, id, pid: status === 'stopped' ? 0 : life.pid, status, bundle },
    ...{ rootfs: body.spec.image ?? '', created },
    ...(Object.keys(annotations).length > 0 && { annotations }),
    owner: '',
  };
}
