/** The library's public entry. docs/library.md says what of it stays as it is. */

// Containers on a host in memory.
export {
  containerFromConfig,
  createHost,
  policyFromConfig,
  run,
  type RunReport,
  runScript,
} from './runtime/embed.js';
export {
  type ContainerConfig,
  loadContainer,
  type LoadedContainer,
} from './runtime/container/config.js';
export type { Container } from './runtime/container/container.js';
export type { ContainerSpec } from './runtime/container/spec.js';
export { formatEvent } from './runtime/event-text.js';
export {
  type ContainerEvent,
  type ExitEvent,
  isExitEvent,
  isSyscallEvent,
  type NoticeEvent,
  type SyscallEvent,
  type Verdict,
} from './runtime/events.js';
export { type HostConfig, loadHost } from './runtime/host-config.js';
export { Host, type HostSpec } from './runtime/host.js';
export { runContainer, type RunResult } from './runtime/run.js';
export type { MemoryCallback } from './vki/mm/memory-policy.js';
export type { MemoryMetrics } from './vki/mm/private-memory.js';
export type { MemoryTunables } from './vki/mm/settings.js';

// The OCI lifecycle, on a host that lasts.
export type { Inspection } from './runtime/lifecycle/inspect.js';
export {
  LastingHost,
  type LastingHostOptions,
  type Logs,
  type StartOptions,
} from './runtime/lifecycle/lasting-host.js';
export type { ContainerState } from './runtime/lifecycle/oci-state.js';
export type { ExecOptions } from './runtime/lifecycle/processes.js';
export { loadBundle, type LoadedBundle } from './runtime/oci/bundle.js';

// Scenarios.
export {
  type AuditOptions,
  auditPolicy,
  type AuditReport,
  type PathResult,
} from './runtime/audit/audit.js';
export type { ScenarioConfig, StepConfig } from './runtime/scenario/config.js';
export type { ScenarioResult } from './runtime/scenario/judge.js';
export {
  assertScenarios,
  type ScenarioSource,
  type TestOptions,
  type TestReport,
  testScenarios,
} from './runtime/scenario/suite.js';

// Policies.
export { explainCall, type Explanation } from './runtime/explain.js';
export type { PolicyChange } from './tools/imgmin/diff/change.js';
export { diffPolicies, type PolicyDiff } from './tools/imgmin/diff/diff.js';
export type { VkiConfig } from './vki/config/config.js';
export { type LoadedPolicy, loadPolicy } from './vki/config/load.js';
export { policyToConfig } from './vki/config/to-config.js';
export {
  type ExportedPolicy,
  type ExportFormat,
  type ExportOptions,
  exportPolicy,
} from './vki/export/export.js';
export type { Policy } from './vki/policy/policy.js';

// Traces and images.
export {
  type Image,
  type ImageConfig,
  type ImageNode,
  resolveInImage,
} from './input/image/image.js';
export { openImage, type OpenImageOptions } from './input/image/open.js';
export { type CheckOptions, checkTraces } from './runtime/replay/check.js';
export { type ReportOptions, reportPolicy } from './runtime/replay/report.js';
export type { CheckResult } from './tools/imgmin/findings.js';
export {
  minimize,
  type Minimized,
  type MinimizeOptions,
} from './tools/imgmin/minimize/minimize.js';
export { renderReport } from './tools/imgmin/report/page.js';
export { type ReadOptions, readTraces, type TraceSummary } from './trace/read.js';
export type { TraceRecord, TraceSink } from './trace/record.js';

export { InputError, type Origin, type Warning } from './input/errors.js';
