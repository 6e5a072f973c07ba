/** Replays traces in a container under a policy, and sorts what would now be refused by cause. */
import type { Arch } from '../../abi/arch.js';
import { isErrno } from '../../abi/errno.js';
import type { Needs } from '../../hostkernel/recorded/needs.js';
import { documentOf } from '../../input/document.js';
import { Findings, type CheckResult } from '../../tools/imgmin/findings.js';
import { followTraces, type TraceOptions } from '../../tools/imgmin/traces.js';
import type { TraceRecord } from '../../trace/record.js';
import type { Policy } from '../../vki/policy/policy.js';
import { readContainer } from '../container/config.js';
import { Host } from '../host.js';
import { Judge } from './judge.js';

export interface CheckOptions extends TraceOptions {
  /** Fail also for what the trace may have needed. */
  readonly strict?: boolean | undefined;
  /** Sees each call too. */
  readonly observe?: (record: TraceRecord, needs: Needs) => void;
}

/** A seccomp profile says different things to different architectures, so `policy` may ask which. */
export async function checkTraces(
  policy: Policy | ((arch: Arch) => Policy),
  traces: readonly string[],
  options: CheckOptions = {},
): Promise<CheckResult> {
  const [refusals, doubts] = [new Findings(), new Findings()];
  let judge: Judge | undefined;
  const { calls, warnings } = await followTraces(traces, options, (record, needs) => {
    judge ??= judgeUnder(typeof policy === 'function' ? policy(record.arch) : policy);
    const { call, refusal, doubts: open } = judge.judge(record, needs);
    if (refusal) refusals.add(record, refusal, isErrno(call.returned) ? call.returned : undefined);
    else for (const doubt of open) doubts.add(record, doubt);
    options.observe?.(record, needs);
  });
  const [causes, unproven] = [refusals.list(), doubts.list()];
  const refused = causes.reduce((sum, { count }) => sum + count, 0);
  const ok = refused === 0 && !(options.strict && unproven.length > 0);
  return { ok, calls, refused, causes, unproven, warnings };
}

/** A judge in a container of its own, which has nothing but the policy. */
export function judgeUnder(policy: Policy): Judge {
  const { spec } = readContainer(documentOf({}, 'check'));
  return new Judge(
    new Host().create({ ...spec, mounts: [], maskedPaths: [], readonlyPaths: [], policy }),
  );
}
