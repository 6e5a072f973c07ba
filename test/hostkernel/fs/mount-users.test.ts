import { it } from 'vitest';
import { runScript } from '../../support/container.js';

// Linux 6.1 counts the inodes that are deleted and still held, in s_remove_count.
it.each([
  ['a descriptor', 'open("/d", O_RDONLY) = 3', 'close(3) = 0'],
  ['a working directory', 'chdir("/d") = 0', 'chdir("/") = 0'],
])('keeps the root writable while %s holds a deleted directory', (_, hold, release) => {
  runScript(
    `${hold}
     rmdir("/d") = 0
     umount2("/", 0) = -1 EBUSY
     mount(NULL, "/", NULL, MS_REMOUNT|MS_RDONLY, NULL) = -1 EBUSY
     ${release}
     umount2("/", 0) = 0
     mkdir("/x", 0755) = -1 EROFS`,
    { files: { '/d': { type: 'dir' } }, vki: { capabilities: ['CAP_SYS_ADMIN'] } },
  );
});
