import { expect, it } from 'vitest';
import { cheapestMoves } from '../../src/vvo/steps/tabu.js';
import { seeded } from '../support/seeded.js';

const MOVES = [-2, -1, 0, 1, 2];
const control = (effect, slope) => ({
  effect: Float64Array.from(effect),
  costOf: (move) => (MOVES.includes(move) ? slope * move : Infinity),
});
const modelOf = (excess, controls) => ({
  excess: Float64Array.from(excess),
  penalty: Float64Array.from(excess, () => 100),
  surcharge: 1,
  controls,
});

function costOf({ excess, controls }, moves) {
  const passed = excess
    .map((start, k) => controls.reduce((sum, { effect }, at) => sum + moves[at] * effect[k], start))
    .reduce((sum, by) => sum + Math.max(0, by), 0);
  return controls.reduce((sum, each, at) => sum + each.costOf(moves[at]), 100 * passed + Math.sign(passed));
}

it('raises a regulator and lowers the two behind it, though each step alone passes a limit further', () => {
  // The limits: a floor behind the first regulator, and a ceiling and a floor behind each of the others.
  const model = modelOf(
    [0.5, -0.1, -0.1, -0.1, -0.1],
    [control([-1, 1, -1, 1, -1], 0.01), control([0, 1, -1, 0, 0], 0), control([0, 0, 0, 1, -1], 0)],
  );
  expect(cheapestMoves(model)).toEqual([1, -1, -1]);
});

it('stays where nothing gains, and where no control may move', () => {
  expect(cheapestMoves(modelOf([-0.5], [control([1], -0.01)]))).toEqual([0]);
  const held = { effect: Float64Array.of(-1), costOf: (move) => (move === 0 ? 0 : Infinity) };
  expect(cheapestMoves(modelOf([0.5], [held]))).toEqual([0]);
});

it('never loses on random models, and finds the optimum of brute force on nine in ten', () => {
  const random = seeded(7);
  const numbers = (count) => Array.from({ length: count }, random);
  const all = MOVES.flatMap((a) => MOVES.flatMap((b) => MOVES.flatMap((c) => MOVES.map((d) => [a, b, c, d]))));
  let optima = 0;
  for (let run = 0; run < 100; run++) {
    const controls = numbers(4).map((slope) => control(numbers(8), 0.1 * slope));
    const model = modelOf(
      numbers(8).map((each) => each - 0.5),
      controls,
    );
    const found = costOf(model, cheapestMoves(model));
    expect(found).toBeLessThanOrEqual(costOf(model, [0, 0, 0, 0]));
    if (found <= Math.min(...all.map((moves) => costOf(model, moves))) + 1e-9) optima++;
  }
  expect(optima).toBeGreaterThanOrEqual(90);
});
