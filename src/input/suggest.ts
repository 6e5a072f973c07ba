/** "Did you mean": the valid word nearest to a mistyped one. */
import { distance } from 'fastest-levenshtein';

const MAX_WORD_LENGTH = 64;
const MAX_LISTED = 12;

/** The candidate that `word` is most likely a slip for, if any is close. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  if (word === '' || word.length > MAX_WORD_LENGTH) return undefined;
  const typed = word.toLowerCase();
  let best: string | undefined;
  let bestCost = Math.max(1, Math.floor(typed.length * 0.4)) + 0.75;
  for (const candidate of candidates) {
    const cost = slipCost(typed, candidate.toLowerCase());
    if (cost < bestCost) [best, bestCost] = [candidate, cost];
  }
  return best;
}

/** `unknown syscall "opnat"; did you mean "openat"?`, or the choices when they are few. */
export function unknownWord(kind: string, word: string, candidates: Iterable<string>): string {
  const choices = [...new Set(candidates)];
  const suggestion = nearest(word, choices);
  const message = `unknown ${kind} ${quote(word)}`;
  if (suggestion !== undefined) return `${message}; did you mean "${suggestion}"?`;
  if (choices.length === 0 || choices.length > MAX_LISTED) return message;
  return `${message}; expected one of: ${choices.join(', ')}`;
}

/** The user's text in quotes, cut short enough for a one-line message. */
export function quote(text: string): string {
  const cut = text.length > MAX_WORD_LENGTH;
  return JSON.stringify(cut ? `${text.slice(0, MAX_WORD_LENGTH)}...` : text);
}

/** Edit distance, with a discount for swapped letters and for a word left unfinished. */
function slipCost(typed: string, candidate: string): number {
  const edits = distance(typed, candidate);
  if (edits === 2 && sorted(typed) === sorted(candidate)) return 0.9;
  if (edits > 0 && typed.length >= 3 && candidate.startsWith(typed)) {
    return Math.min(edits - 0.05 - (edits > 1 ? 1 : 0), 1.5 + edits / 100);
  }
  return edits;
}

function sorted(word: string): string {
  return [...word].sort().join('');
}
