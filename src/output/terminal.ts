/** Keeps text from users' files from steering the terminal that shows it. */

/** Controls, line and paragraph separators, and the marks that reorder text. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const SHORT: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** One line, with every control character spelled out. Also safe in a `#` comment. */
export function safeLine(text: string): string {
  return text.replace(UNSAFE, spellOut);
}

/** Like `safeLine`, but line feeds and tabs stay. */
export function safeText(text: string): string {
  return text.replace(UNSAFE, (char) => (char === '\n' || char === '\t' ? char : spellOut(char)));
}

/** Replaces the characters that `safeLine` would, in another notation. */
export function replaceUnsafe(text: string, replace: (char: string) => string): string {
  return text.replace(UNSAFE, replace);
}

function spellOut(char: string): string {
  const code = char.charCodeAt(0).toString(16);
  return (
    SHORT[char] ??
    (code.length <= 2 ? `\\x${code.padStart(2, '0')}` : `\\u${code.padStart(4, '0')}`)
  );
}
