/** Turns the named parameters of a sysdig event into the arguments and result of a call. */
import { encodeBytes } from '../../abi/bytes.js';
import { constantValue } from '../../abi/constant-value.js';
import { AF_INET, AF_INET6, AF_UNIX } from '../../abi/constants/net.js';
import { ERRNO, errnoOf } from '../../abi/errno.js';
import { intValue, UNKNOWN_RESULT, type Result, type Value } from '../record.js';
import { signatureOf, type Parameter } from './signatures.js';

export type Parameters = ReadonlyMap<string, string>;

const NOT_RECORDED: Value = { kind: 'unknown', text: '...' };

/** Marks that sysdig mixes into flags and that the program never passed. */
const OWN_FLAGS =
  /^(O_NONE|O_F_CREATED|FD_(UPPER|LOWER)_LAYER|(CLONE_|PPM_CL_)?(NAME_CHANGED|CLOSED|ACTIVE|INVERTED|CHILD_IN_PIDNS|IS_MAIN_THREAD)|LOCK_NONE|PIPE_(SRC|DST))$/;

/** sysdig prints a well-known port by name unless told not to. */
const SERVICES: ReadonlyMap<string, number> = new Map(
  Object.entries({
    ftp: 21,
    ssh: 22,
    telnet: 23,
    smtp: 25,
    domain: 53,
    bootps: 67,
    bootpc: 68,
    tftp: 69,
    http: 80,
    www: 80,
    pop3: 110,
    sunrpc: 111,
    ntp: 123,
    imap2: 143,
    snmp: 161,
    ldap: 389,
    https: 443,
    syslog: 514,
    submission: 587,
    ldaps: 636,
    imaps: 993,
    pop3s: 995,
    mysql: 3306,
    postgresql: 5432,
    amqp: 5672,
    redis: 6379,
    'http-alt': 8080,
  }),
);

/** A value runs up to the next ` name=`. Buffers come last and may hold anything. */
export function parseParameters(info: string): Parameters {
  const [, ...parts] = ` ${info.split(' data=', 1)[0]}`.split(/ ([a-z][a-z\d_]{0,23})=/);
  const parameters = new Map<string, string>();
  for (let at = 0; at < parts.length; at += 2) {
    const [key = '', value = ''] = parts.slice(at, at + 2);
    // A command line, which comes early in the event of a new process, may imitate what follows.
    if (key !== 'res' || !parameters.has(key)) parameters.set(key, value);
    if (key === 'env') break;
  }
  return parameters;
}

/** The exit event's `fd` is the result, unless the event also has a `res`. */
export function argumentsOf(name: string, enter: Parameters, exit: Parameters): Value[] {
  const all = new Map([...exit, ...enter].filter(([, text]) => text !== '<NA>'));
  if (!exit.has('res') && !enter.has('fd')) all.delete('fd');
  const args = (signatureOf(name) ?? []).map((parameter) => valueOf(parameter, all));
  while (args.at(-1) === NOT_RECORDED) args.pop();
  return args;
}

export function resultOf(name: string, exit: Parameters): Result {
  const own = /^gete?[ug]id$/.test(name) ? exit.get(name.slice(3)) : undefined;
  const text = exit.get('res') ?? exit.get('fd') ?? exit.get('res_or_fd') ?? own ?? '';
  const value = /^(mmap2?|brk)$/.test(name) && text[0] !== '-' ? hexValue(text) : numberValue(text);
  if (value?.kind !== 'int') return UNKNOWN_RESULT;
  const signed = BigInt.asIntN(64, value.value);
  if (signed >= 0n) return { ...value, kind: 'value' };
  return -signed > ERRNO.EHWPOISON
    ? UNKNOWN_RESULT
    : { kind: 'error', errno: errnoOf(Number(-signed)) };
}

function valueOf({ keys, kind }: Parameter, all: Parameters): Value {
  const flags = (key: string): Value => valueOf({ keys: [key], kind: 'flags' }, all);
  const number = (key: string): Value => valueOf({ keys: [key], kind: 'number' }, all);
  if (kind === 'how') {
    return struct({ flags: flags('flags'), mode: number('mode'), resolve: flags('resolve') });
  }
  if (kind === 'cloneArgs') return struct({ flags: flags('flags') });
  if (kind === 'pair') return { kind: 'array', items: [number('fd1'), number('fd2')] };
  const text = keys.map((key) => all.get(key)).find((each) => each !== undefined);
  if (text === undefined) return NOT_RECORDED;
  return READERS[kind]?.(text) ?? { kind: 'unknown', text };
}

const READERS: Readonly<Record<string, (text: string) => Value | undefined>> = {
  number: numberValue,
  hex: hexValue,
  flags: flagsValue,
  address: addressValue,
  path: pathValue,
  // Old versions give only argv[0], which is of use if it is a path.
  program: (text) => (text.includes('/') ? pathValue(text) : undefined),
};

/** `7`, `0644`, `101(nginx)` or `3(<f>/etc/passwd)` */
function numberValue(text: string): Value | undefined {
  const [, digits, path] = /^(-?\d{1,20})(?:$|\((?:<[fd]>(\/.*)\)$)?)/s.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const value = BigInt(/^0[0-7]+$/.test(digits) ? `0o${digits}` : digits);
  return path === undefined ? intValue(value) : { kind: 'int', value, target: path };
}

function hexValue(text: string): Value | undefined {
  const digits = /^(?:0x)?([\dA-F]{1,16})(?:$|\()/i.exec(text)?.[1];
  return digits === undefined ? undefined : intValue(BigInt(`0x${digits}`));
}

/** `4097(O_RDONLY|O_CLOEXEC)`: only the names are Linux's. */
function flagsValue(text: string): Value | undefined {
  const names = /^\w+\((.+)\)$/.exec(text)?.[1];
  if (names === undefined) return text === '0' ? intValue(0) : undefined;
  let value = 0n;
  const flags = names.split('|').filter((flag) => !OWN_FLAGS.test(flag));
  // sysdig's O_RDWR is both of its other two bits, and some versions print all three.
  for (const flag of flags.includes('O_RDWR')
    ? flags.filter((each) => each !== 'O_WRONLY')
    : flags) {
    const bits = constantValue(flag);
    if (bits === undefined) return undefined;
    value |= bits;
  }
  return intValue(value);
}

/** sysdig follows a relative path with the absolute one: `a(/srv/a)`. */
function pathValue(text: string): Value {
  const absolute = text[0] !== '/' && text.endsWith(')') ? text.indexOf('(/') : -1;
  return stringValue(absolute < 0 ? text : text.slice(absolute + 1, -1));
}

/** `0.0.0.0:http`, `:::80`, `/run/x`, or a pair of ends such as `a:1->b:2`, of which the second. */
function addressValue(text: string): Value | undefined {
  const path = /^(?:[\da-f]+->[\da-f]+ )?(\/.*)$/.exec(text)?.[1];
  if (path) return struct({ sa_family: intValue(AF_UNIX), sun_path: stringValue(path) });
  const [, host, service = ''] =
    /^([\da-f:.]{1,64}):([\w-]+)$/.exec(text.split('->').at(-1) ?? '') ?? [];
  if (host === undefined) return undefined;
  const port = numberValue(String(SERVICES.get(service) ?? service)) ?? {
    kind: 'unknown',
    text: service,
  };
  const isV6 = host.includes(':');
  const sa_family = intValue(isV6 ? AF_INET6 : AF_INET);
  const args = isV6 ? [sa_family, stringValue(host)] : [stringValue(host)];
  const address: Value = { kind: 'macro', name: isV6 ? 'inet_pton' : 'inet_addr', args };
  return struct(
    isV6
      ? { sa_family, sin6_port: port, sin6_addr: address }
      : { sa_family, sin_port: port, sin_addr: address },
  );
}

function stringValue(text: string): Value {
  return { kind: 'string', bytes: encodeBytes(text), truncated: false };
}

function struct(fields: Readonly<Record<string, Value>>): Value {
  return { kind: 'struct', fields: new Map(Object.entries(fields)) };
}
