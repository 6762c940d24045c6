import { describe, expect, it } from 'vitest';
import { loadModel } from '../../../src/index.js';
import { FEEDERS, hasOpenDss, solveInOpenDss, voltageGapPu } from '../../support/opendss.js';

describe.skipIf(!hasOpenDss)('the load flow under local control (needs opendssdirect.py)', () => {
  it.for(Object.entries(FEEDERS))("of %s is OpenDSS's", async ([, script], { annotate }) => {
    const [theirs] = solveInOpenDss({ script });
    const model = await loadModel(script);
    const ours = model.powerflow();
    if (!ours.converged) throw new Error(ours.cause);

    expect(model.warnings).toEqual([]);
    expect(ours.hunting).toEqual([]);
    expect(ours.values).toMatchObject(theirs.settings);
    const gaps = { pu: voltageGapPu(ours.values, theirs), losses: Math.abs(ours.losses_mw / theirs.lossesMw - 1) };
    await annotate(JSON.stringify(gaps));
    expect(gaps.pu).toBeLessThan(1e-4);
    expect(gaps.losses).toBeLessThan(1e-3);
  });
});
