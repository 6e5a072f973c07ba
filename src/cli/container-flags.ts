/** The flags by which `vkrun run` and `vkrun create` are told of a container and its host. */
import { type LoadedContainer, loadContainer } from '../runtime/container/config.js';
import type { HostSpec } from '../runtime/host.js';
import type { LoadedBundle } from '../runtime/oci/bundle.js';
import { Flags } from './command.js';

/** runc's, for scripts that were written for it. They change nothing. */
const INERT_FLAGS = {
  'no-pivot': Flags.boolean({ hidden: true }),
  'no-new-keyring': Flags.boolean({ hidden: true }),
  'no-subreaper': Flags.boolean({ hidden: true }),
};

export const containerFlags = {
  ...INERT_FLAGS,
  config: Flags.string({ char: 'c', helpValue: 'FILE', summary: 'A ctr.yaml' }),
  bundle: Flags.string({
    char: 'b',
    helpValue: 'DIR',
    summary: 'An OCI bundle; the current folder when there is no --config',
    exclusive: ['config'],
  }),
  host: Flags.string({
    helpValue: 'FILE',
    summary: 'A host file, which sets the emulated machine',
  }),
};

/** A container from either kind of file. Only a bundle has the fields of one. */
export type Loaded = LoadedContainer & Partial<LoadedBundle> & { readonly host?: HostSpec };

export async function loadFromFlags(
  { config, bundle = '.', host }: Partial<Record<'config' | 'bundle' | 'host', string>>,
  id: string | undefined,
): Promise<Loaded> {
  const loaded =
    config === undefined
      ? await (await import('../runtime/oci/bundle.js')).loadBundle(bundle, id)
      : await loadContainer(config, id);
  if (host === undefined) return loaded;
  return { ...loaded, host: (await import('../runtime/host-config.js')).loadHost(host) };
}
