/** Loads an OCI bundle: a folder with a config.json and a root filesystem. */
import { dirname, join, resolve } from 'node:path';
import { type Document, loadDocument } from '../../input/document.js';
import type { Warning } from '../../input/errors.js';
import { readText } from '../../input/text.js';
import { loadPolicy, parsePolicyDocuments } from '../../vki/config/load.js';
import type { Policy } from '../../vki/policy/policy.js';
import { readNamed, scriptProgram } from '../container/config-process.js';
import { checkId, defaultId, type LoadedContainer, openRootfs } from '../container/config.js';
import type { ContainerSpec } from '../container/spec.js';
import {
  type Annotations,
  type Hooks,
  readConfig,
  SCRIPT_ANNOTATION,
  VKI_ANNOTATION,
} from './config.js';
import { readDevices, readNamespaces, readResources, readSysctl } from './linux.js';
import { readMounts } from './mounts.js';
import { readProcess } from './process.js';
import { stackPolicies } from './stack-policies.js';
import { unmodelledSettings } from './unmodelled.js';

export interface LoadedBundle extends LoadedContainer {
  /** The bundle's absolute path. */
  readonly bundle: string;
  readonly hooks: Hooks;
  readonly annotations: Annotations;
  /** The config's own seccomp profile and capabilities, which hold under any vKI. */
  readonly basePolicy: Policy;
  /** Without a `process`, a container can be created but not started. */
  readonly hasProcess: boolean;
}

/** Without an id, the container is named after the folder. */
export async function loadBundle(
  directory: string,
  id = defaultId(resolve(directory)),
): Promise<LoadedBundle> {
  const document = loadDocument(join(directory, 'config.json'));
  const { rootfs, ...loaded } = readBundle(document, id);
  const image = await openRootfs(document.at(['root', 'path']), rootfs);
  return { ...loaded, spec: { ...loaded.spec, image } };
}

/** All but the root filesystem, whose path it gives as the config has it. */
export function readBundle(document: Document, id: string): LoadedBundle & { rootfs: string } {
  checkId(id);
  const config = readConfig(document);
  const { annotations = {}, hooks = {}, linux = {} } = config;
  if ('' in annotations) document.fail(['annotations', ''], "an annotation's key cannot be empty");
  const annotated = <T>(key: string, read: (path: string) => T): T | undefined => {
    const name = annotations[key];
    return name ? readNamed(document.at(['annotations', key]), name, read) : undefined;
  };

  const base = parsePolicyDocuments([document]);
  const vki = annotated(VKI_ANNOTATION, loadPolicy);
  const warnings: Warning[] = [...base.warnings, ...(vki?.warnings ?? [])];
  const process = readProcess(document.at(['process']), config.process, warnings);
  const namespaces = readNamespaces(document, config, warnings);
  const spec: ContainerSpec = {
    id,
    origin: { file: document.file },
    ...namespaces,
    ...readDevices(document.at(['linux']), linux, warnings),
    mounts: readMounts(document.at(['mounts']), config.mounts, warnings),
    maskedPaths: linux.maskedPaths ?? [],
    readonlyPaths: linux.readonlyPaths ?? [],
    readonlyRoot: config.root.readonly ?? false,
    hostname: config.hostname,
    sysctls: readSysctl(document, config, namespaces.hostNamespaces, warnings),
    resources: readResources(linux),
    policy: vki ? stackPolicies(base.policy, vki.policy) : base.policy,
    process: {
      ...process,
      program: annotated(SCRIPT_ANNOTATION, (file) => scriptProgram(readText(file), { file })),
    },
  };
  return {
    spec,
    warnings: [...warnings, ...unmodelledSettings(document, annotations)],
    bundle: resolve(dirname(document.file)),
    rootfs: config.root.path,
    hooks,
    annotations,
    basePolicy: base.policy,
    hasProcess: config.process !== undefined,
  };
}
