/** A template for markup in which every value is text unless it came from the template itself. */
import { escapeMarkup } from '../../../output/markup.js';
import { safeLine } from '../../../output/terminal.js';

export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

export function markup(parts: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return new Markup(parts.map((part, index) => part + render(values[index])).join(''));
}

export function table(titles: readonly string[], rows: readonly (readonly Content[])[]): Markup {
  const head = titles.map((title) => markup`<th>${title}</th>`);
  const body = rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`);
  return markup`<div class="scroll"><table><thead><tr>${head}</tr></thead><tbody>\n${body}</tbody></table></div>`;
}

function render(value: Content): string {
  if (value === undefined || value === false) return '';
  if (value instanceof Markup) return value.text;
  return typeof value === 'object'
    ? value.map(render).join('')
    : escapeMarkup(safeLine(String(value)));
}
