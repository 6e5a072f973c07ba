/** Each completion script, in its own shell. */
import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { tempDir, vkrun } from '../support/cli.js';

const cwd = tempDir(
  Object.fromEntries(
    ['bash', 'zsh', 'fish'].map((shell) => [shell, vkrun(['completion', shell]).stdout]),
  ),
);
const run = (shell: string, script: string, line: string) =>
  execFileSync(shell, ['-c', script], {
    cwd,
    env: { ...process.env, HOME: cwd, LINE: line },
    encoding: 'utf8',
    timeout: 30_000,
  });

const SCRIPTS = {
  bash: 'source ./bash; COMP_WORDS=($LINE); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _vkrun; echo "${COMPREPLY[@]}"',
  fish: 'source ./fish; complete -C "$LINE" | cut -f1',
  // zsh completes only on a terminal: type the line and a Tab, then have it print the last word.
  zsh: `zmodload zsh/zpty; zpty z zsh -fi
    zpty -w z 'autoload compinit; compinit -uD; source ./zsh; vkrun() { print -r "<<$@[-1]>>" }; echo RE""ADY'
    zpty -r z seen '*READY*'; zpty -w z "$LINE"$'\\t'; zpty -r z seen '*<<[-a-z]*>>*'
    print -r -- \${\${seen##*<<}%%>>*}`,
};

describe.each(Object.entries(SCRIPTS))('%s', (shell, script) => {
  test.each([
    ['vkrun compl', 'completion'],
    ['vkrun --root /x compl', 'completion'],
    ['vkrun completion --log-f', '--log-format'],
    ['vkrun completion --log-format j', 'json'],
    ['vkrun completion z', 'zsh'],
  ])('completes "%s"', (line, word) => {
    expect(run(shell, script, line).trim().replace(/=$/, '')).toBe(word);
  });
});
