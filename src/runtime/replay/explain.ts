/** Judges one call on its own, as if a trace had shown it to succeed. */
import { Follower } from '../../hostkernel/recorded/follower.js';
import type { Needs } from '../../hostkernel/recorded/needs.js';
import type { RecordedSetting } from '../../hostkernel/recorded/system.js';
import { plainRecord } from '../../trace/plain-record.js';
import type { Syscall } from '../../trace/record.js';
import type { Policy } from '../../vki/policy/policy.js';
import { judgeUnder } from './check.js';
import type { Judgement } from './judge.js';

export function judgeCall(
  policy: Policy,
  { name, args }: Syscall,
  setting: RecordedSetting = {},
): Judgement & { readonly needs: Needs } {
  const record = plainRecord(
    { name, arch: policy.arch, pid: 1, file: 'call', line: 1, text: name },
    { result: { kind: 'value', value: 0n }, parseArgs: () => args },
  );
  const needs = new Follower(setting).follow(record);
  return { ...judgeUnder(policy).judge(record, needs), needs };
}
