/** Collects, while traces are replayed, the evidence that a report shows for a policy's rules. */
import type { Needs } from '../../../hostkernel/recorded/needs.js';
import type { TraceRecord } from '../../../trace/record.js';
import { FileMatcher } from '../../../vki/policy/files.js';
import type { FileRule, Policy } from '../../../vki/policy/policy.js';
import { evidenceOf, type Evidence } from '../traces.js';
import { Usage } from '../usage.js';

export const MAX_LISTED_PATHS = 1000;

export class Survey {
  readonly usage = new Usage();
  /** The first call that each file rule had a say in. */
  readonly fileRules = new Map<FileRule, Evidence>();
  /** The accesses made to each path, for a policy that has no allow-list to show. */
  readonly paths = new Map<string, { access: number; readonly evidence: Evidence }>();
  private readonly matcher: FileMatcher;

  constructor(policy: Policy) {
    this.matcher = new FileMatcher(policy.files);
  }

  add(record: TraceRecord, needs: Needs): void {
    this.usage.addCall(record);
    if (needs.repeated) return;
    this.usage.addNeeds(record, needs);
    for (const { path, spelled, access } of needs.files) {
      for (const rule of [path, spelled ?? path].flatMap((name) => this.matcher.matching(name))) {
        if (rule.access & access && !this.fileRules.has(rule)) {
          this.fileRules.set(rule, evidenceOf(record));
        }
      }
      const known = this.paths.get(path);
      if (known) known.access |= access;
      else if (this.paths.size < MAX_LISTED_PATHS) {
        this.paths.set(path, { access, evidence: evidenceOf(record) });
      }
    }
  }
}
