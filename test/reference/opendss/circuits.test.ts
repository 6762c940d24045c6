import { expect, it } from 'vitest';
import { CIRCUITS } from '../../formats/opendss/circuits.js';
import ENGINE_FIGURES from '../../formats/opendss/engine-figures.json' with { type: 'json' };
import { flowOf } from '../../formats/opendss/read.js';
import { hasOpenDss, solveInOpenDss, voltageGapPu } from '../../support/opendss.js';
import { scratch } from '../../support/scratch.js';

it.skipIf(!hasOpenDss)(
  'OpenDSS gives the small circuits their figures, and our voltages (needs opendssdirect.py)',
  () => {
    const names = Object.keys(CIRCUITS);
    const path = scratch(Object.fromEntries(names.map((name, k) => [`${k}.dss`, CIRCUITS[name]])));
    const results = solveInOpenDss(...names.map((_, k) => ({ script: path(`${k}.dss`) })));
    for (const [k, name] of names.entries()) {
      const { sourceMw, sourceMvar, nodes } = results[k];
      const { re, im, pu } = nodes['end.1'];
      const figures = [1000 * sourceMw, 1000 * sourceMvar, pu, (Math.atan2(im, re) * 180) / Math.PI];
      const digits = [3, 3, 6, 4];
      expect.soft(figures, name).toEqual(digits.map((each, at) => expect.closeTo(ENGINE_FIGURES[name]?.[at], each)));
      expect.soft(voltageGapPu(flowOf(CIRCUITS[name]), results[k]), name).toBeLessThan(1e-6);
    }
  },
);
