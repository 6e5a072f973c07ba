/** A recorded execve: the files that the kernel opened for it, and what the thread became. */
import { Access } from '../../../abi/access.js';
import { capNames } from '../../../abi/capabilities.js';
import { S_IFREG, S_ISGID, S_ISUID } from '../../../abi/constants/fs.js';
import { XATTR_CAPABILITY } from '../../fs/attributes.js';
import { MAY_EXEC } from '../../fs/permission.js';
import { MAX_INTERPRETERS } from '../../task/binfmt.js';
import { parseFileCapabilities } from '../../cred/program-privilege.js';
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
    const interpreter = interpreterOf(image);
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
  const value = Buffer.from(image?.xattrs?.get(XATTR_CAPABILITY) ?? []);
  const { permitted = 0n, effective = false } = parseFileCapabilities(value) ?? {};
  for (const name of effective ? capNames(permitted) : []) {
    step.need(name, `runs ${path}, which has it as a file capability`);
  }
  return permitted !== 0n;
}
