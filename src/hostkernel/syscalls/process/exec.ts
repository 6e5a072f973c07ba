/** execve and execveat. */
import { Access } from '../../../abi/access.js';
import { AT_EMPTY_PATH, AT_SYMLINK_NOFOLLOW } from '../../../abi/constants/fs.js';
import { checkName } from '../../fs/walk.js';
import { execProgram } from '../../task/exec.js';
import { overProcessLimit } from '../../task/fork.js';
import type { Call, Outcome } from '../call.js';
import { pathArg } from '../fs/paths.js';
import { defineRows } from '../row.js';

const caveat =
  'No machine code runs: the script goes on as the new program. A file that is empty or begins ' +
  'with `ELF` stands in for a program. The size of the arguments is not checked.';

export const execRows = defineRows('processes', {
  execve: {
    args: ['path', 'in', 'in'],
    paths: [{ path: 0, use: 'execute', access: Access.EXEC }],
    caveat,
    handler: (call) => execute(call, 0),
  },
  execveat: {
    args: ['dirfd', 'path', 'in', 'in', 'flags'],
    paths: [{ fd: 0, path: 1, flags: 4, use: 'execute', access: Access.EXEC }],
    caveat,
    handler: (call) => execute(call, call.int(4)),
  },
});

/** do_execveat_common */
function execute(call: Call, flags: number): Outcome {
  const { task } = call;
  const arg = pathArg(call);
  const allowEmpty = (flags & AT_EMPTY_PATH) !== 0;
  const invalid = checkName(arg.name, allowEmpty);
  if (invalid) return invalid;
  if (task.nprocExceeded && overProcessLimit(task, 0)) return 'EAGAIN';
  task.nprocExceeded = false;
  if (flags & ~(AT_EMPTY_PATH | AT_SYMLINK_NOFOLLOW)) return 'EINVAL';
  return execProgram(task, arg, { allowEmpty, noFollow: (flags & AT_SYMLINK_NOFOLLOW) !== 0 }) ?? 0;
}
