/** A recorded thread's credentials, as far as a trace can show them. */

/** The real, effective, saved and filesystem id. */
export interface Ids {
  readonly real: number;
  readonly effective: number;
  readonly saved: number;
  readonly fs: number;
}

export interface RecordedCred {
  readonly uid: Ids;
  readonly gid: Ids;
  readonly groups: readonly number[];
  /** Whether each set holds anything. What it holds is the very question that is being asked. */
  readonly effective: boolean;
  readonly permitted: boolean;
  readonly ambient: boolean;
  readonly keepCaps: boolean;
}

export interface RecordedUser {
  readonly uid: number;
  readonly gid: number;
  readonly groups?: readonly number[] | undefined;
}

export function startingCred({ uid, gid, groups = [] }: RecordedUser): RecordedCred {
  const root = uid === 0;
  const sets = { effective: root, permitted: root, ambient: false, keepCaps: false };
  return { uid: allIds(uid), gid: allIds(gid), groups, ...sets };
}

export function allIds(id: number): Ids {
  return { real: id, effective: id, saved: id, fs: id };
}

/** cap_emulate_setxuid: capabilities come and go with uid 0. */
export function withUids(cred: RecordedCred, uid: Ids): RecordedCred {
  const leftRoot = holdsId(cred.uid, 0) && !holdsId(uid, 0);
  const permitted = leftRoot ? cred.permitted && cred.keepCaps : cred.permitted || holdsId(uid, 0);
  const stepsDown = cred.uid.effective === 0 && uid.effective !== 0;
  const effective = permitted && !stepsDown && (cred.effective || uid.effective === 0);
  return { ...cred, uid, permitted, effective, ambient: cred.ambient && !leftRoot };
}

/** Whether a thread may switch to `id` without privilege. */
export function holdsId({ real, effective, saved }: Ids, id: number): boolean {
  return id === real || id === effective || id === saved;
}

export function isMember({ gid, groups }: RecordedCred, group: number): boolean {
  return gid.fs === group || groups.includes(group);
}
