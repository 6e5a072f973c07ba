/** Keeps text as text in HTML, XML and SVG. */
import { safeText } from './terminal.js';

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/** For element content and quoted attributes. What XML 1.0 forbids is spelled out or replaced. */
export function escapeMarkup(text: string): string {
  return safeText(text).replace(
    /[&<>"'\ufffe\uffff\p{Cs}]/gu,
    (char) => ENTITIES[char] ?? '\ufffd',
  );
}
