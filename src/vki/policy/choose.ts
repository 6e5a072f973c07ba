/** Picks one profile from a file that holds several, as `FILE#NAME` asks. */
import { InputError, type Origin, type Warning } from '../../input/errors.js';
import { quote, unknownWord } from '../../input/suggest.js';

/** The profile of that name or, with a warning, the first. Undefined when there is none at all. */
export function chooseProfile<Profile extends { name: string; origin: Origin }>(
  profiles: readonly Profile[],
  name: string | undefined,
  warnings: Warning[],
): Profile | undefined {
  const [first, second] = profiles;
  if (!first) return undefined;
  const names = profiles.map((profile) => profile.name);
  if (name !== undefined) {
    const named = profiles[names.indexOf(name)];
    if (named) return named;
    throw new InputError(unknownWord('profile', name, names), { file: first.origin.file });
  }
  if (second) {
    const others = names.slice(1).map(quote).join(', ');
    const message = `only the first profile, ${quote(first.name)}, is read; write FILE#NAME for one of ${others}`;
    warnings.push({ message, origin: second.origin });
  }
  return first;
}
