/** Runs the known attack paths against a policy: what `vkimg audit` does. */
import { InputError } from '../../input/errors.js';
import { unknownWord } from '../../input/suggest.js';
import type { Policy } from '../../vki/policy/policy.js';
import { attackPaths, type AttackPath } from './attacks.js';
import { smallestFix, type Fix } from './fix.js';
import { judgeRoute, type AuditStatus, type RouteResult } from './route.js';

export interface AuditOptions {
  /** The ids of paths that may stay open. */
  readonly accept?: readonly string[];
}

export interface AuditReport {
  /** Every path is closed or accepted. */
  readonly ok: boolean;
  readonly counts: Readonly<Record<AuditStatus, number>>;
  readonly paths: readonly PathResult[];
}

export interface PathResult {
  readonly id: string;
  /** That of its most open route. */
  readonly status: AuditStatus;
  readonly accepted: boolean;
  readonly routes: readonly RouteResult[];
  /** What to add to the vKI to close every route. */
  readonly fix?: Fix;
}

export async function auditPolicy(
  policy: Policy,
  { accept = [] }: AuditOptions = {},
): Promise<AuditReport> {
  const known = await attackPaths();
  const ids = known.map(({ id }) => id);
  const accepted = accept.map((id) => id.toLowerCase());
  const stray = accepted.find((id) => !ids.includes(id));
  if (stray !== undefined) throw new InputError(unknownWord('attack path', stray, ids));

  const paths: PathResult[] = [];
  for (const path of known) paths.push(await auditPath(path, policy, accepted.includes(path.id)));
  const count = (status: AuditStatus): number =>
    paths.filter((path) => path.status === status).length;
  return {
    ok: paths.every((path) => path.status === 'closed' || path.accepted),
    counts: { open: count('open'), unproven: count('unproven'), closed: count('closed') },
    paths,
  };
}

async function auditPath(path: AttackPath, policy: Policy, accepted: boolean): Promise<PathResult> {
  const routes: RouteResult[] = [];
  for (const route of path.routes) routes.push(await judgeRoute(route, policy));
  const status = (['open', 'unproven'] as const).find((each) =>
    routes.some((route) => route.status === each),
  );
  const fix = status && (await smallestFix(path, policy));
  return { id: path.id, status: status ?? 'closed', accepted, routes, fix };
}
