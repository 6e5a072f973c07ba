/** The flags of every command that follows a trace. */
import { ARCHES } from '../abi/arch.js';
import { openSetting, type SettingRequest } from '../tools/imgmin/setting.js';
import type { TraceOptions } from '../tools/imgmin/traces.js';
import { Flags } from './command.js';

export const traceFlags = {
  rootfs: Flags.string({
    summary: 'The root filesystem, which settles owners, modes and links: a folder or an image',
    helpValue: 'PATH',
  }),
  user: Flags.string({
    summary: "Who the first process ran as; by default the image's user, or root",
    helpValue: 'USER[:GROUP]',
  }),
  cwd: Flags.string({ summary: 'Where the first process started', helpValue: 'DIR' }),
  arch: Flags.option({ summary: 'Instead of detecting it', options: ARCHES })(),
  container: Flags.string({
    summary: 'Of a sysdig capture, read only this container',
    helpValue: 'NAME',
  }),
};

export async function traceOptions(
  flags: SettingRequest & { readonly container?: string | undefined },
): Promise<TraceOptions> {
  const { arch, container } = flags;
  return { ...(await openSetting(flags)), arch, container, progress: true };
}
