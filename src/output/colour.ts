/** Colour for terminals, and none for pipes or under NO_COLOR. */

export type Paint = (text: string) => string;
export type Palette = Readonly<
  Record<'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'magenta' | 'cyan', Paint>
>;

export const PLAIN: Palette = palette(() => (text) => text);
const ANSI: Palette = palette((on, off) => (text) => `\x1b[${on}m${text}\x1b[${off}m`);

/** Painting does not make text safe: pass a user's text through `safeLine` first. */
export function paletteFor(stream: { readonly isTTY?: boolean }, env = process.env): Palette {
  if (env.NO_COLOR) return PLAIN;
  if (env.FORCE_COLOR) return ['0', 'false'].includes(env.FORCE_COLOR) ? PLAIN : ANSI;
  return stream.isTTY && env.TERM !== 'dumb' ? ANSI : PLAIN;
}

function palette(style: (on: number, off: number) => Paint): Palette {
  return {
    bold: style(1, 22),
    dim: style(2, 22),
    red: style(31, 39),
    green: style(32, 39),
    yellow: style(33, 39),
    magenta: style(35, 39),
    cyan: style(36, 39),
  };
}
