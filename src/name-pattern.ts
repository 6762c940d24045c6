/** Tests names against a user's pattern, in any letter case. `*` stands for any text. */
export function matcherOf(pattern: string): (name: string) => boolean {
  const [first, ...rest] = pattern.trim().toLowerCase().split('*');
  const last = rest.pop();
  return (spelt) => {
    const name = spelt.toLowerCase();
    if (last === undefined) return name === first;
    if (!name.startsWith(first)) return false;
    let at = first.length;
    for (const part of rest) {
      const found = name.indexOf(part, at);
      if (found < 0) return false;
      at = found + part.length;
    }
    return name.length - last.length >= at && name.endsWith(last);
  };
}
