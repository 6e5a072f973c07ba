/** Which capabilities a recorded use of a file took, going by what is known of its owner and mode. */
import { S_ISVTX } from '../../../abi/constants/fs.js';
import { MAY_EXEC, MAY_READ, MAY_WRITE } from '../../fs/permission.js';
import { isMember, type RecordedCred } from '../cred.js';
import type { Step } from '../step.js';
import type { Facts, KnownFile } from './known-file.js';

/** generic_permission. A thread without capabilities got by on the mode, whatever is known of it. */
export function checkMode(step: Step, file: KnownFile | undefined, mask: number): void {
  if (!file || mask === 0 || !overrides(step.cred)) return;
  const granted = grants(step.cred, file.facts, mask);
  if (granted) return;
  const reads = file.isDirectory ? !(mask & MAY_WRITE) : mask === MAY_READ;
  const alternative = reads ? 'CAP_DAC_READ_SEARCH' : undefined;
  const what = `${verbOf(file, mask)} ${file.path}`;
  if (granted === false) {
    step.need(
      'CAP_DAC_OVERRIDE',
      `${what} (${describe(file.facts)}) as uid ${step.cred.uid.fs}`,
      alternative,
    );
  } else {
    const lacking =
      file.facts.mode === undefined || file.facts.assumed ? 'owner and mode are' : 'owner is';
    step.suspect('CAP_DAC_OVERRIDE', `${what}, whose ${lacking} not known`, alternative);
  }
}

/** Without the right to search, a call that found no such file would fail with EACCES instead. */
export function checkSearch(step: Step, directories: readonly KnownFile[], failed = false): void {
  for (const directory of directories) {
    if (!failed) checkMode(step, directory, MAY_EXEC);
    else if (overrides(step.cred) && grants(step.cred, directory.facts, MAY_EXEC) === false) {
      const reason = `would fail with EACCES instead, unable to search ${directory.path}`;
      step.suspect('CAP_DAC_OVERRIDE', reason, 'CAP_DAC_READ_SEARCH');
    }
  }
}

/** inode_owner_or_capable */
export function checkOwner(step: Step, file: KnownFile | undefined, verb: string): void {
  const owner = file?.facts.uid;
  if (owner === step.cred.uid.fs || !overrides(step.cred)) return;
  const what = `${verb} ${file?.path ?? 'a file'}`;
  if (owner === undefined) step.suspect('CAP_FOWNER', `${what}, whose owner is not known`);
  else step.need('CAP_FOWNER', `${what}, which belongs to uid ${owner}`);
}

/** may_delete. A directory counts as sticky only where that is known. */
export function checkRemoval(step: Step, file: KnownFile): void {
  const { parent } = file;
  checkMode(step, parent, MAY_WRITE | MAY_EXEC);
  const { mode = 0, uid } = parent?.facts ?? {};
  if (!(mode & S_ISVTX) || uid === step.cred.uid.fs) return;
  if (uid !== undefined) checkOwner(step, file, 'removes from a sticky directory');
  else if (file.facts.uid !== step.cred.uid.fs) {
    step.suspect('CAP_FOWNER', `removes ${file.path} from a sticky directory of unknown owner`);
  }
}

/** Whether the mode bits allow it; undefined where that turns on something unknown. */
export function grants(cred: RecordedCred, facts: Facts, mask: number): boolean | undefined {
  const { mode, uid, gid, assumed } = facts;
  if (mode === undefined) return undefined;
  const others = gid === undefined ? [3, 0] : [isMember(cred, gid) ? 3 : 0];
  const shifts = uid === undefined ? [6, ...others] : uid === cred.uid.fs ? [6] : others;
  const granting = shifts.filter((shift) => (mask & ~(mode >> shift) & 7) === 0).length;
  if (granting === shifts.length) return true;
  return granting === 0 && !assumed ? false : undefined;
}

/** Leaving fsuid 0 by setfsuid drops the capabilities over files. */
function overrides({ effective, uid }: RecordedCred): boolean {
  return effective && (uid.fs === 0 || uid.fs === uid.effective);
}

function verbOf(file: KnownFile, mask: number): string {
  if (mask & MAY_WRITE) return file.isDirectory ? 'writes in' : 'writes';
  if (mask & MAY_READ) return 'reads';
  return file.isDirectory ? 'searches' : 'executes';
}

function describe({ mode = 0, uid }: Facts): string {
  return `mode ${mode.toString(8).padStart(4, '0')}${uid === undefined ? '' : `, owner ${uid}`}`;
}
