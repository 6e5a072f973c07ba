/** Sends a container's syscalls and capability checks to its vKI. Host tasks pass straight through. */
import type { KernelObserver } from '../../hostkernel/kernel.js';
import { KERN_NOTICE } from '../../hostkernel/log/log-buffer.js';
import { rulingOn, type Call } from '../../hostkernel/syscalls/call.js';
import { formatOrigin } from '../../input/errors.js';
import type { HookSet } from '../hook-set.js';
import type { Vkm } from '../vkm.js';

export function securityHooks(vkm: Vkm): HookSet {
  const auditor: KernelObserver = { syscall: (call) => call.ruling && audit(vkm, call) };
  vkm.kernel.observers.add(auditor);
  return {
    unload: () => void vkm.kernel.observers.delete(auditor),
    patches: {
      do_syscall: (original) => (call) => {
        const vki = vkm.vkiOf(call.task);
        if (!vki) return original(call);
        vki.counters.calls++;
        return vki.syscalls.entry(call.entry, call.name).run(call, original);
      },
      cap_capable: (original) => (task, target, capability, quiet) => {
        const vki = vkm.vkiOf(task);
        if (!vki || vki.ceiling.admits(capability)) {
          const held = original(task, target, capability, quiet);
          if (held && !quiet) vki?.counters.usedCapabilities.add(capability);
          return held;
        }
        if (!quiet) vki.ceiling.refuse(task, capability, original(task, target, capability, true));
        return false;
      },
      security_socket_create: (original) => (task, family, type) =>
        original(task, family, type) ?? vkm.vkiOf(task)?.checkSocket(task, family, type),
      security_sb_mount: (original) => (task, request) =>
        original(task, request) ?? vkm.vkiOf(task)?.checkMount(task, request),
    },
  };
}

/** Counts a ruling and writes it to the kernel log. */
function audit(vkm: Vkm, call: Call): void {
  const ruling = rulingOn(call);
  const vki = vkm.vkiOf(call.task);
  if (!ruling || !vki || call.replayed) return;
  if (ruling.verdict !== 'log') vki.counters.denials[ruling.by]++;
  if (ruling.escalation) vki.counters.escalations++;
  const { id, pidNamespace } = vki.binding;
  const fields = [
    `container=${id}`,
    `pid=${call.task.pids[pidNamespace.level]}`,
    `syscall=${call.name}`,
    `by=${ruling.by}`,
    `rule=${formatOrigin({ ...ruling.rule, column: undefined })}`,
  ];
  const what = ruling.escalation ? `${ruling.verdict} escalation` : ruling.verdict;
  vkm.kernel.log.printk(
    KERN_NOTICE,
    `vkernel: ${what} ${fields.join(' ')}: ${ruling.reason}`,
    call.task,
  );
}
