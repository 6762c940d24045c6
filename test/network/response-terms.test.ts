import { expect, it } from 'vitest';
import { loadResponse } from '../../src/formats/opendss/physics/responses.js';
import { withJumpsInset } from '../../src/network/equations/response-terms.js';
import { responseAt } from '../../src/network/voltage-response.js';

const cvr = loadResponse({ model: 4, vlowpu: 0.5, vminpu: 0.95, vmaxpu: 1.05, cvrwatts: 0.8, cvrvars: 3, zipv: [] });
const pastCeiling = (v) => (v / 1.05) ** 2;

it.each([
  ['takes', 1, pastCeiling(1.045)],
  ['gives', -1, 1.045 ** 3],
])('just under its ceiling, a load that %s reactive power has what raises the voltage most', (_, sign, q) => {
  const inset = withJumpsInset(cvr, { p: 1, q: sign });
  expect(responseAt(inset, 1.045).p).toBeCloseTo(pastCeiling(1.045), 12);
  expect(responseAt(inset, 1.045).q).toBeCloseTo(q, 12);
  for (const v of [0.94, 0.97, 1.03, 1.06]) expect(responseAt(inset, v)).toEqual(responseAt(cvr, v));
});

it('just over its floor, a load that gives reactive power has what lowers the voltage most', () => {
  const { p, q } = responseAt(withJumpsInset(cvr, { p: 1, q: -1 }), 0.955);
  expect(p).toBeGreaterThan(1);
  expect(q).toBeCloseTo(0.955 ** 3, 12);
});
