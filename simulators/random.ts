/** Seeded randomness, the same on every machine. */

/** A number in [0, 1) that depends on its integer arguments alone. */
export function uniformAt(...keys: number[]): number {
  let hash = 0x811c9dc5;
  for (const key of keys) {
    hash = (hash + key + 0x9e3779b9) | 0;
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    hash ^= hash >>> 16;
  }
  return (hash >>> 0) / 2 ** 32;
}

/** A stream of standard normal numbers, by the Box-Muller transform. */
export function normalStream(seed: number): () => number {
  let count = 0;
  return () => {
    count++;
    const radius = Math.sqrt(-2 * Math.log(1 - uniformAt(seed, 0, count)));
    return radius * Math.cos(2 * Math.PI * uniformAt(seed, 1, count));
  };
}

/** A smooth curve within ±1 that takes a fresh random value at each whole `x`. */
export function wanderAt(seed: number, curve: number, x: number): number {
  const knot = Math.floor(x);
  const share = (1 - Math.cos(Math.PI * (x - knot))) / 2;
  return 2 * ((1 - share) * uniformAt(seed, curve, knot) + share * uniformAt(seed, curve, knot + 1)) - 1;
}
