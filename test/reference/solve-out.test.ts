/** What `vvo solve --out` writes, solved again by the real OpenDSS engine. */
import { expect, it } from 'vitest';
import { FEEDERS, hasOpenDss, solveInOpenDss } from '../support/opendss.js';
import { scratch } from '../support/scratch.js';
import { spawnVvo } from '../support/vvo-process.js';

it.skipIf(!hasOpenDss)(
  'gives OpenDSS the predicted voltages, with added equipment (needs opendssdirect.py)',
  async () => {
    const script = FEEDERS['13-bus'];
    const path = scratch({
      'a.yaml': `model: ${script}
objective: energy
devices: { capacitor/new: { min: 1 }, reactor/*: { controlled: false } }
add:
  capacitors: [{ bus: 680, name: new, steps: 2, step_mvar: 0.15, initial: 1 }]
  reactors: [{ bus: "645.2", step_mvar: 0.05, initial: 1 }]
  generators: [{ bus: "684.1.3", p_mw: 0.1, qmin_mvar: -0.1, qmax_mvar: 0.1 }]
  reactive_sources: [{ bus: 634, qmin_mvar: -0.2, qmax_mvar: 0.2 }]`,
    });
    const { values, status } = JSON.parse(
      (await spawnVvo(['solve', path('a.yaml'), '--json', '--out', path('a.dss')]).ended).stdout,
    );
    expect(status).toBe('optimal');
    const [{ nodes }] = solveInOpenDss({ script, commands: [`redirect "${path('a.dss')}"`] });
    expect(Object.keys(nodes)).toHaveLength(41);
    for (const [node, { pu }] of Object.entries(nodes)) {
      expect(values[`bus/${node.replace('.', '/vm_pu/')}`]).toBeCloseTo(pu, 5);
    }
  },
);
