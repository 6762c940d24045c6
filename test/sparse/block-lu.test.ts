import { describe, expect, it } from 'vitest';
import { BlockLu } from '../../src/sparse/block-lu.js';
import { Pattern } from '../../src/sparse/pattern.js';
import { seeded } from '../support/seeded.js';

describe('the ordering', () => {
  it('leaves a tree without fill', () => {
    const edges = Array.from({ length: 499 }, (_, k) => [k + 1, Math.floor(k / 3)]);
    expect(new Pattern(500, edges).slots).toBe(500 + 499);
  });

  it('gives a ring its least fill', () => {
    const edges = Array.from({ length: 40 }, (_, k) => [k, (k + 1) % 40]);
    expect(new Pattern(40, edges).slots).toBe(40 + 40 + 37);
  });
});

describe('the block LU', () => {
  it.each(['solve', 'solveTransposed'])('recovers a known vector in %s, with zeros on the diagonal', (method) => {
    const random = seeded(7);
    const size = 30;
    const edges = Array.from({ length: 2 * size }, (_, k) => [k >> 1, ((k >> 1) + (k & 1 ? 7 : 1)) % size]);
    const lu = new BlockLu(new Pattern(size, edges));
    const known = Float64Array.from({ length: 2 * size }, random);
    const product = new Float64Array(2 * size);
    const put = (row, column, block) => {
      lu.values.set(block, lu.offsetOf(row, column));
      block.forEach((value, at) => {
        const [i, j] = [2 * row + (at >> 1), 2 * column + (at & 1)];
        if (method === 'solve') product[i] += value * known[j];
        else product[j] += value * known[i];
      });
    };
    for (let k = 0; k < size; k++) put(k, k, [0, 9 + random(), -9 + random(), 0]);
    for (const [a, b] of edges) {
      put(a, b, Array.from({ length: 4 }, random));
      put(b, a, Array.from({ length: 4 }, random));
    }
    expect(lu.factor()).toBe(true);
    lu[method](product);
    expect([...product]).toEqual([...known].map((value) => expect.closeTo(value, 12)));
  });

  it('refuses a singular pivot', () => {
    const lu = new BlockLu(new Pattern(1, []));
    lu.values.set([1, 2, 2, 4]);
    expect(lu.factor()).toBe(false);
  });
});
