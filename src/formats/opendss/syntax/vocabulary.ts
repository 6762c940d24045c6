/** The names of commands, options or properties, in OpenDSS's order. An abbreviation means the first that it begins. */
export class Vocabulary {
  readonly names: readonly string[];
  readonly #positions = new Map<string, number>();

  constructor(spaced: string) {
    this.names = spaced.trim().split(/\s+/);
    for (const [position, name] of this.names.entries()) this.#positions.set(name, position);
    for (const [position, name] of this.names.entries()) {
      for (let length = 1; length < name.length; length++) {
        if (!this.#positions.has(name.slice(0, length))) this.#positions.set(name.slice(0, length), position);
      }
    }
  }

  /** `word` is in lower case. */
  positionOf(word: string): number | undefined {
    return this.#positions.get(word);
  }

  nameOf(word: string): string | undefined {
    return this.names[this.#positions.get(word) ?? -1];
  }
}
