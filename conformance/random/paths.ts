/** Paths in and around the suite's files, spelled in the many ways that lead to the same place. */
import type { Dice } from './dice.js';

const DIRECTORIES = `/tmp /tmp /tmp /srv/open /srv/open /srv/open/sub /srv/team /srv/team /srv/here
  /home/ann /srv/blind /etc /mnt /mnt /srv . . ..`;
const KNOWN = `/etc/hostname /etc/shadow /home/ann/notes /tmp/theirs /tmp/link /tmp/fifo /srv/team/plan
  /srv/open/data /srv/open/sub/key /srv/open/null /srv/blind/file /srv/link /srv/loop /srv/dangling`;
/** Few, so that a name that one call makes is often the one that the next call uses. */
const NAMES = 'a a a b b c';

export function path(dice: Dice): string {
  const roll = dice.between(1, 10);
  if (roll <= 3) return spell(dice, dice.word(KNOWN));
  return roll === 4 ? directory(dice) : newPath(dice);
}

/** A path that is often free. */
export function newPath(dice: Dice): string {
  const deeper = dice.chance(0.12) ? `/${dice.word(NAMES)}` : '';
  return spell(dice, `${dice.word(DIRECTORIES)}/${dice.word(NAMES)}${deeper}`);
}

export function directory(dice: Dice): string {
  return dice.chance(0.15) ? newPath(dice) : spell(dice, dice.word(DIRECTORIES));
}

/** A directory descriptor and a path, for the `at` calls. */
export function pathAt(dice: Dice, choose = path): string {
  if (dice.chance(0.8)) return `AT_FDCWD, ${choose(dice)}`;
  return `${descriptor(dice)}, "${dice.word(`${NAMES} . .. ../a data`).replace(/^c$/, '')}"`;
}

export function descriptor(dice: Dice): string {
  return dice.word('3 3 3 3 4 4 4 5 5 6 7');
}

function spell(dice: Dice, plain: string): string {
  const suffix = dice.chance(0.1) ? dice.word('/ / / /. /.. //') : '';
  const detour = dice.chance(0.05) ? plain.replace('/', dice.word('// /./ /../ /tmp/../')) : plain;
  return `"${detour}${suffix}"`;
}
