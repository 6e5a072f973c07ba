/** Completion scripts for bash, zsh and fish. They are static, so a Tab starts no process. */

export const SHELLS = ['bash', 'zsh', 'fish'] as const;

export interface CompletionFlag {
  readonly name: string;
  readonly char?: string;
  readonly summary: string;
  /** Absent if it takes no value; empty if it takes any, for which files are offered. */
  readonly values?: readonly string[];
}

interface Grammar {
  readonly binary: string;
  readonly globals: readonly CompletionFlag[];
  readonly commands: readonly {
    readonly name: string;
    readonly summary: string;
    readonly flags: readonly CompletionFlag[];
    /** The words that its arguments can be; empty if they are free. */
    readonly choices: readonly string[];
  }[];
}

export function completionScript(shell: string, grammar: Grammar): string {
  if (shell === 'fish') return fish(grammar);
  return shell === 'zsh' ? zsh(grammar) : bash(grammar);
}

function bash({ binary, globals, commands }: Grammar): string {
  const top = { name: '', flags: globals, choices: commands.map(({ name }) => name) };
  const cases = [top, ...commands].flatMap(({ name, flags, choices }) => [
    ...flags.flatMap((flag) => {
      const patterns = spellings(flag).map((spelling) => `${name}:${spelling}:*`);
      return flag.values ? [`${patterns.join('|')}) words='${flag.values.join(' ')}' ;;`] : [];
    }),
    `${name}:*:-*) words='${flags.map((flag) => `--${flag.name}`).join(' ')}' ;;`,
    `${name}:*) words='${choices.join(' ')}' ;;`,
  ]);
  return `_${binary}() {
  local word command= words= current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]}
  # bash splits --flag=value into three words.
  [[ $current == = ]] && current=
  [[ $previous == = ]] && previous=\${COMP_WORDS[COMP_CWORD-2]}
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    case $word in ${top.choices.join('|')}) command=$word; break ;; esac
  done
  case $command:$previous:$current in
    ${cases.join('\n    ')}
  esac
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _${binary} ${binary}`;
}

function zsh({ binary, globals, commands }: Grammar): string {
  const action = (values: readonly string[]): string =>
    values.length > 0 ? `(${values.join(' ')})` : '_files';
  const specs = (flags: readonly CompletionFlag[]): string[] =>
    flags.flatMap((flag) => {
      const summary = flag.summary.replace(/[[\]\\:]/g, '\\$&');
      const value = flag.values ? `:${flag.name}:${action(flag.values)}` : '';
      return spellings(flag).map((spelling) =>
        quoted(`*${spelling}${value && '='}[${summary}]${value}`),
      );
    });
  const cases = commands.map(
    ({ name, flags, choices }) =>
      `${name}) _arguments -S ${specs(flags).join(' ')} '*:argument:${action(choices)}' ;;`,
  );
  return `#compdef ${binary}
_${binary}() {
  local context state state_descr line
  local -A opt_args
  local -a subcommands=(${commands.map(({ name, summary }) => quoted(`${name}:${summary}`)).join(' ')})
  _arguments ${specs(globals).join(' ')} '1:command:->command' '*::argument:->argument'
  [[ $state == command ]] && _describe command subcommands
  [[ $state == argument ]] && case $words[1] in
    ${cases.join('\n    ')}
  esac
}
compdef _${binary} ${binary}`;
}

function fish({ binary, globals, commands }: Grammar): string {
  const rule = (condition: string, rest: string): string =>
    `complete -c ${binary} -n '${condition}' ${rest}`;
  const flagRule = (condition: string, { name, char, summary, values }: CompletionFlag): string => {
    const value = values && (values.length > 0 ? ` -x -a '${values.join(' ')}'` : ' -r -F');
    return rule(
      condition,
      `-l ${name}${char ? ` -s ${char}` : ''}${value ?? ''} -d ${quoted(summary)}`,
    );
  };
  const atTop = `not __fish_seen_subcommand_from ${commands.map(({ name }) => name).join(' ')}`;
  return [
    ...globals.map((flag) => flagRule(atTop, flag)),
    ...commands.flatMap(({ name, summary, flags, choices }) => {
      const inside = `__fish_seen_subcommand_from ${name}`;
      return [
        rule(atTop, `-f -a ${name} -d ${quoted(summary)}`),
        ...flags.map((flag) => flagRule(inside, flag)),
        ...(choices.length > 0 ? [rule(inside, `-f -a '${choices.join(' ')}'`)] : []),
      ];
    }),
  ].join('\n');
}

function spellings({ name, char }: CompletionFlag): string[] {
  return char ? [`--${name}`, `-${char}`] : [`--${name}`];
}

function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
