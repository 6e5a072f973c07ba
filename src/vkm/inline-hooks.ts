/** Redirects the host's functions by overwriting their slots, and puts them back. */
import type { KernelText } from '../hostkernel/text.js';

export type HookName = keyof KernelText;

/** For each function to hook: given the original, which stays callable, its replacement. */
export type Patches = {
  readonly [Name in HookName]?: (original: KernelText[Name]) => KernelText[Name];
};

export class InlineHooks {
  private readonly installed: { name: HookName; restore: () => void }[] = [];

  constructor(private readonly text: KernelText) {}

  get names(): HookName[] {
    return [...new Set(this.installed.map(({ name }) => name))];
  }

  install(patches: Patches): void {
    for (const name of Object.keys(patches) as HookName[]) this.patch(name, patches);
  }

  /** Last in, first out, so that hooks on one function unwind. */
  removeAll(): void {
    for (const { restore } of this.installed.splice(0).reverse()) restore();
  }

  private patch<Name extends HookName>(name: Name, patches: Pick<Patches, Name>): void {
    const replace: Patches[Name] = patches[name];
    if (!replace) return;
    const original = this.text[name];
    this.text[name] = replace(original);
    this.installed.push({ name, restore: () => (this.text[name] = original) });
  }
}
