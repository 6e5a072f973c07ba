/** One sysdig event, from a line of its text output or an object of its JSON output. */

export interface SysdigEvent {
  readonly line: number;
  readonly isExit: boolean;
  readonly type: string;
  /** The parameters: `fd=3(<f>/etc/passwd) size=832`. */
  readonly info: string;
  readonly command: string;
  readonly tid: number;
  /** The thread's id inside its container. */
  readonly vtid?: number;
  readonly containerId?: string;
  readonly containerName?: string;
}

/** The default format, with the two fields that `-pc`, `-pk` and `-pm` add. */
export const TEXT_EVENT =
  /^[ \t]{0,16}\d{1,20} (?:[\d-]{10} )?[\d:.]{1,32} \d{1,4} (?:(\S{0,256}) \(([\da-f]{12,64}|host|<NA>|)\) )?(.{0,64}?) \((-?\d{1,7})(?::(-?\d{1,7}|<NA>))?\) ([<>])(?: (\S*) ?|$)/m;

export const JSON_EVENT = /^[ \t]{0,16}(?:[[,]? ?\{.{0,4096}?)?"evt\.type" ?:/m;

export function textEvent(text: string, line: number): SysdigEvent | undefined {
  const match = TEXT_EVENT.exec(text);
  if (match?.index !== 0) return undefined;
  const [head, containerName, containerId, command = '', tid, vtid, direction, type = ''] = match;
  const info = text.slice(head.length).trimEnd();
  const isExit = direction === '<';
  return {
    line,
    isExit,
    type,
    info,
    command,
    tid: Number(tid),
    vtid: idOf(vtid),
    containerId,
    containerName,
  };
}

export function jsonEvent(json: unknown, line: number): SysdigEvent | undefined {
  if (typeof json !== 'object' || json === null) return undefined;
  const fields = json as Readonly<Record<string, unknown>>;
  const text = (key: string): string | undefined =>
    typeof fields[key] === 'string' ? fields[key] : undefined;
  const type = text('evt.type');
  if (type === undefined) return undefined;
  return {
    line,
    isExit: text('evt.dir') !== '>',
    type,
    info: (text('evt.info') ?? text('evt.args') ?? '').trimEnd(),
    command: text('proc.name') ?? '',
    tid: idOf(fields['thread.tid'] ?? fields['proc.pid']) ?? 0,
    vtid: idOf(fields['thread.vtid']),
    containerId: text('container.id'),
    containerName: text('container.name'),
  };
}

export function idOf(value: unknown): number | undefined {
  const id = typeof value === 'string' ? parseInt(value, 10) : value;
  return typeof id === 'number' && Number.isInteger(id) && id > 0 ? id : undefined;
}
