/** Formats and errors are from syslog(2) and the kernel's description of /dev/kmsg. */
import { expect, it } from 'vitest';
import { runScript } from '../../support/container.js';
import { PRIVILEGED } from '../../support/privileged.js';

it('gives one record a read, with its priority and with odd bytes escaped', () => {
  const calls = runScript(
    `open("/dev/kmsg", O_RDWR|O_NONBLOCK) = 3
    lseek(3, 0, SEEK_END) = 0
    lseek(3, 1, SEEK_SET) = -1 ESPIPE
    read(3, "", 99) = -1 EAGAIN
    write(3, "<3>a\\33\\\\\\n", 7) = 7
    write(3, "b", 1) = 1
    write(3, "", 993) = -1 EINVAL
    read(3, "", 99)
    read(3, "", 2) = -1 EINVAL`,
    PRIVILEGED,
  );
  expect(calls.at(-2)?.data).toMatch(/^11,1,\d+,-;a\\x1b\\x5c\n$/);
});

it('reads the newest records that fit, and consumes them a piece at a time', () => {
  const calls = runScript(
    `syslog(SYSLOG_ACTION_READ, "", 999)
    open("/dev/kmsg", O_WRONLY) = 3
    write(3, "one", 3) = 3
    write(3, "two", 3) = 3
    syslog(SYSLOG_ACTION_SIZE_UNREAD, NULL, 0) = 46
    syslog(SYSLOG_ACTION_READ, "", 20) = 20
    syslog(SYSLOG_ACTION_READ, "", 20) = 3
    syslog(SYSLOG_ACTION_READ_CLEAR, "", 45) = 23
    syslog(SYSLOG_ACTION_READ_ALL, "", 999) = 0`,
    PRIVILEGED,
  );
  expect(calls.at(-2)?.data).toMatch(/^<12>\[ {4}0\.\d{6}\] two\n$/);
});

it('lets anyone read unless dmesg_restrict is set, and only the privileged clear', () => {
  runScript(
    `open("/proc/sys/kernel/dmesg_restrict", O_WRONLY) = 3
    fork() = 2
    [pid 2] setuid(5) = 0
    [pid 2] syslog(SYSLOG_ACTION_SIZE_BUFFER, NULL, 0) = 131072
    [pid 2] syslog(SYSLOG_ACTION_CLEAR, NULL, 0) = -1 EPERM
    write(3, "1", 1) = 1
    [pid 2] syslog(SYSLOG_ACTION_READ_ALL, "", 9) = -1 EPERM
    [pid 2] open("/dev/kmsg", O_RDONLY) = -1 EPERM`,
    PRIVILEGED,
  );
});
