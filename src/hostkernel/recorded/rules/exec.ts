/** A recorded execve: the files that the kernel opened for it, and what the thread became. */
import { Access } from '../../../abi/access.js';
import { capNames } from '../../../abi/capabilities.js';
import { S_IFREG, S_ISGID, S_ISUID } from '../../../abi/constants/fs.js';
import { MAY_EXEC } from '../../fs/permission.js';
import type { Ids } from '../cred.js';
import { interpreterOf } from '../files/interpreter.js';
import type { KnownFile } from '../files/known-file.js';
import { checkMode } from '../files/permission.js';
import { needAccess, placeOfPath, type Place } from '../files/place.js';
import type { Step } from '../step.js';

/**
 * AppArmor asks only for `x` on the file named, unless the exec changes from one profile to another.
 * Then it asks for these too, also of each interpreter; so they are granted, but not proven.
 */
const LOAD = Access.READ | Access.MMAP_EXEC;
/** How often exec_binprm goes on from a script to its interpreter. */
const MAX_INTERPRETERS = 5;
const VFS_CAP_FLAGS_EFFECTIVE = 1;

const interpreters = new WeakMap<object, ReturnType<typeof interpreterOf>>();

export function execute(step: Step, place: Place): void {
  const { thread } = step;
  place.file?.learn({ type: S_IFREG });
  checkMode(step, place.file, MAY_EXEC);
  needAccess(step, place, Access.EXEC);
  needAccess(step, place, LOAD, { proven: false });
  const program = loadInterpreters(step, place.file);

  thread.descriptors = new Map(
    [...thread.descriptors].filter(([, { closeOnExec }]) => !closeOnExec),
  );
  thread.process.executable = program;
  thread.process.lockedBytes = 0;
  thread.reportedCapabilities = undefined;
  takeCredentials(step, thread.noNewPrivileges ? undefined : program);
}

/** Returns the program that ends up running: for a script, its interpreter. */
function loadInterpreters(step: Step, first: KnownFile | undefined): KnownFile | undefined {
  let program = first;
  for (let depth = 0; program?.image && depth < MAX_INTERPRETERS; depth++) {
    const { image, path } = program;
    if (!interpreters.has(image.identity))
      interpreters.set(image.identity, interpreterOf(image.read()));
    const interpreter = interpreters.get(image.identity);
    if (!interpreter) break;
    const place = placeOfPath(step, interpreter.path);
    const implied = `the ${interpreter.kind === 'elf' ? 'ELF ' : ''}interpreter of ${path}`;
    checkMode(step, place.file, MAY_EXEC);
    needAccess(step, place, LOAD, { implied, kindUnknown: false, proven: false });
    if (interpreter.kind === 'elf') break;
    needAccess(step, place, Access.EXEC, { implied, kindUnknown: false, proven: false });
    program = place.file;
  }
  return program;
}

/** bprm_fill_uid and cap_bprm_creds_from_file */
function takeCredentials(step: Step, program: KnownFile | undefined): void {
  const { cred } = step;
  const { mode = 0, uid: owner, gid: group } = program?.facts ?? {};
  const switched = ({ real, effective }: Ids, id = effective): Ids => ({
    real,
    effective: id,
    saved: id,
    fs: id,
  });
  const uid = switched(cred.uid, mode & S_ISUID ? owner : undefined);
  const gid = switched(cred.gid, mode & S_ISGID ? group : undefined);
  const fromFile = program !== undefined && needFileCapabilities(step, program);
  const effective = uid.effective === 0 || cred.ambient || fromFile;
  step.become({
    ...cred,
    uid,
    gid,
    effective,
    permitted: effective || uid.real === 0,
    keepCaps: false,
  });
}

/** A program whose file capabilities are marked effective does not start without all of them. */
function needFileCapabilities(step: Step, { image, path }: KnownFile): boolean {
  const value = image?.xattrs?.get('security.capability');
  if (!value || value.length < 12) return false;
  const data = Buffer.from(value);
  const high = data.length >= 20 ? data.readUInt32LE(12) : 0;
  const permitted = (BigInt(high) << 32n) | BigInt(data.readUInt32LE(4));
  if (data.readUInt32LE(0) & VFS_CAP_FLAGS_EFFECTIVE) {
    for (const name of capNames(permitted))
      step.need(name, `runs ${path}, which has it as a file capability`);
  }
  return permitted !== 0n;
}
