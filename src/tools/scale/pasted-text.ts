/** Text without what a terminal or a web page adds to it: colours, no-break spaces, code fences. */
export function unpaste(text: string): string {
  return (
    text
      // eslint-disable-next-line no-control-regex
      .replace(/\x1b\[[\d;]{0,12}m/g, '')
      .replace(/^```\w{0,20}$/gm, '')
      .replaceAll('\u00a0', ' ')
  );
}
