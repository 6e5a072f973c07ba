/** What a recorded call asked of the kernel's security checks. The minimizer and replay share it. */
import type { Capability } from '../../abi/capabilities.js';
import type { MountRequest, RecordedUse } from '../fs/text.js';

export interface Needs {
  /** They hold nothing that an earlier call's did not. Further repeats get this same object. */
  readonly repeated: boolean;
  readonly capabilities: readonly CapabilityNeed[];
  readonly files: readonly FileNeed[];
  readonly socket?: { readonly family: number; readonly type: number } | undefined;
  readonly mount?: MountRequest | undefined;
}

export interface CapabilityNeed {
  readonly capability: Capability;
  /** Another capability that the kernel accepts in its place. */
  readonly alternative?: Capability | undefined;
  /** False where the evidence cannot tell whether the call would work without it. */
  readonly proven: boolean;
  /** What the call does that takes the capability, as in "binds port 80, below 1024". */
  readonly reason: string;
}

export interface FileNeed extends RecordedUse {
  readonly proven: boolean;
  /** Nothing has shown yet whether this is a directory, whose path would end in `/`. */
  readonly kindUnknown: boolean;
  /** False where symbolic links may remain in the path: no image or `strace -y` vouches for it. */
  readonly resolved: boolean;
  /** The path as the trace spells it, where the image's symbolic links lead elsewhere. */
  readonly spelled?: string | undefined;
  readonly linkToSpelled?: string | undefined;
  /** The trace made this name, or a directory above it: the depth of the first that it made. */
  readonly madeFrom?: number | undefined;
  /** It was made under this name as mkstemp makes files: exclusively, and with mode 0600. */
  readonly temporary?: boolean | undefined;
  /** Why the file is needed, where the call does not name it. */
  readonly implied?: string | undefined;
}

export const NO_NEEDS: Needs = { repeated: true, capabilities: [], files: [] };
