/**
 * Every constant as one text, ` NAME=value NAME=value `. The build puts the finished text in this
 * module's place: making thousands of properties at every start would take longer than a small run.
 */
import * as admin from './constants/admin.js';
import * as fs from './constants/fs.js';
import * as futex from './constants/futex.js';
import * as ioctl from './constants/ioctl.js';
import * as ipc from './constants/ipc.js';
import * as mm from './constants/mm.js';
import * as mount from './constants/mount.js';
import * as net from './constants/net.js';
import * as poll from './constants/poll.js';
import * as task from './constants/process.js';
import * as sched from './constants/sched.js';
import * as signal from './constants/signal.js';
import * as sockopt from './constants/sockopt.js';
import * as time from './constants/time.js';

const FAMILIES: readonly Readonly<Record<string, number | bigint>>[] = [
  admin,
  fs,
  futex,
  ioctl,
  ipc,
  mm,
  mount,
  net,
  poll,
  task,
  sched,
  signal,
  sockopt,
  time,
];

const ENTRIES = FAMILIES.flatMap((family) => Object.entries(family));

export const CONSTANT_TABLE = ` ${ENTRIES.map(([name, value]) => `${name}=${value}`).join(' ')} `;
