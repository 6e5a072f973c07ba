/** The container that `vkimg trace` is to record, from each kind of file that can describe one. */
import { documentOf, loadDocument } from '../../input/document.js';
import type { Image } from '../../input/image/image.js';
import { openImage } from '../../input/image/open.js';
import { InputError } from '../../input/errors.js';
import { resolveUser } from '../../tools/imgmin/setting.js';
import { type ContainerConfig, containerFromDocument, readContainer } from '../container/config.js';
import type { Blueprint } from '../runc/blueprint.js';
import { blueprintOfBundle } from '../runc/from-bundle.js';
import { blueprintOfSpec } from '../runc/from-spec.js';
import { isDescription, readDescription, type RunSettings } from './description.js';

export interface ContainerSource {
  readonly bundle?: string | undefined;
  /** An archive, a folder, or the JSON description of an archive. */
  readonly image?: string | undefined;
  /** A ctr.yaml. */
  readonly config?: string | undefined;
}

/** The vKI is left out: it is what the trace is for. `command` replaces the container's own. */
export async function containerToTrace(
  { bundle = '.', image, config }: ContainerSource,
  command: readonly string[] = [],
): Promise<Blueprint> {
  const args = command.length > 0 ? command : undefined;
  if (image !== undefined) {
    const described = isDescription(image) ? await readDescription(image) : undefined;
    const settings = { ...described?.settings, args: args ?? described?.settings.args };
    const blueprint = ofImage(described?.image ?? (await openImage(image)), settings, image);
    return { ...blueprint, warnings: [...(described?.warnings ?? []), ...blueprint.warnings] };
  }
  if (config !== undefined) {
    const { spec, warnings } = await containerFromDocument(loadDocument(config).without('vki'));
    const process = { ...spec.process, args: args ?? spec.process.args };
    return blueprintOfSpec({ spec: { ...spec, process }, warnings });
  }
  const blueprint = await blueprintOfBundle(bundle, { withoutVki: true });
  const { process } = blueprint.config;
  return {
    ...blueprint,
    config: { ...blueprint.config, process: { ...process, args: args ?? process.args } },
  };
}

/** As `docker run` would start it. */
function ofImage(image: Image, settings: RunSettings, file: string): Blueprint {
  const { entrypoint = [], cmd = [], user, workingDir } = image.config ?? {};
  // Another entry point would not understand the image's arguments.
  const args = [
    ...(settings.entrypoint ?? entrypoint),
    ...(settings.args ?? (settings.entrypoint ? [] : cmd)),
  ];
  if (args.length === 0) {
    throw new InputError('names no command to run: give one after "--"', { file });
  }
  const { uid, gid, groups = [] } = resolveUser(settings.user ?? (user || '0'), image);
  const config: ContainerConfig = {
    ...settings.container,
    process: {
      ...{ args, env: settings.env ?? [], cwd: settings.cwd ?? (workingDir || '/') },
      user: { uid, gid, additionalGids: groups },
    },
  };
  const { spec, warnings } = readContainer(documentOf(config, file));
  return blueprintOfSpec({ spec: { ...spec, image }, warnings });
}
