import { expect, it } from 'vitest';
import { CIRCUITS } from './circuits.js';
import ENGINE_FIGURES from './engine-figures.json' with { type: 'json' };
import { flowOf } from './read.js';

it.each(Object.keys(CIRCUITS))("%s: the load flow is OpenDSS's", (name) => {
  const [kw, kvar, pu, degrees] = ENGINE_FIGURES[name];
  const values = flowOf(CIRCUITS[name]);
  const fromSources = (quantity: string) =>
    Object.entries(values).reduce(
      (sum, [point, value]) => sum + (new RegExp(`^source/\\w+/${quantity}$`).test(point) ? 1000 * Number(value) : 0),
      0,
    );
  expect(fromSources('p_mw')).toBeCloseTo(kw, 2);
  expect(fromSources('q_mvar')).toBeCloseTo(kvar, 2);
  expect(values['bus/end/vm_pu/1']).toBeCloseTo(pu, 6);
  expect(values['bus/end/va_deg/1']).toBeCloseTo(degrees, 3);
});
