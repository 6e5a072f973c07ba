/** Takes an OCI bundle for a real runtime: its config.json as written, and a root of its own. */
import { join, resolve } from 'node:path';
import { loadDocument } from '../../input/document.js';
import { loadPolicy, parsePolicyDocuments } from '../../vki/config/load.js';
import { readNamed } from '../container/config-process.js';
import { checkId, defaultId, openRootfs } from '../container/config.js';
import { isBind } from '../container/mounts.js';
import { readConfig, VKI_ANNOTATION } from '../oci/config.js';
import { type Blueprint, ROOTFS } from './blueprint.js';
import { plainFolder } from './from-spec.js';
import { layOver } from './laid-files.js';

export interface BundleOptions {
  /** After the folder when absent. */
  readonly id?: string | undefined;
  /** Leave out the vKI that the annotation names, which a trace is still to make. */
  readonly withoutVki?: boolean;
}

export async function blueprintOfBundle(
  directory: string,
  { id = defaultId(resolve(directory)), withoutVki }: BundleOptions = {},
): Promise<Blueprint> {
  checkId(id);
  const document = loadDocument(join(directory, 'config.json'));
  const config = readConfig(document);
  const process = config.process ?? document.fail([], 'has no "process" to run');
  const image = await openRootfs(document.at(['root', 'path']), config.root.path);
  const name = withoutVki ? undefined : config.annotations?.[VKI_ANNOTATION];
  const vki = name && readNamed(document.at(['annotations', VKI_ANNOTATION]), name, loadPolicy);
  const mounts = config.mounts?.map((mount) =>
    mount.source && isBind({ type: 'none', options: [], ...mount })
      ? { ...mount, source: resolve(directory, mount.source) }
      : mount,
  );
  return {
    id,
    origin: { file: document.file },
    config: {
      ...{ ...config, process, mounts, root: { ...config.root, path: ROOTFS } },
      // That cgroup may be another container's, whose processes would be killed with this one's.
      linux: { ...config.linux, cgroupsPath: undefined },
    },
    root: { tree: layOver(image.root, []), folder: plainFolder(image) },
    ...(vki && { policy: vki.policy, basePolicy: parsePolicyDocuments([document]).policy }),
    warnings: vki ? vki.warnings : [],
  };
}
