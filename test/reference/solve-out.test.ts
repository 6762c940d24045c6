/** What `vvo solve --out` writes, solved again by the real OpenDSS engine. */
import { execFileSync, spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { referencePath } from '../support/reference-path.js';
import { scratch } from '../support/scratch.js';
import { spawnVvo } from '../support/vvo-process.js';

const PYTHON = process.env.VVO_PYTHON ?? 'python3';
const hasOpenDss = spawnSync(PYTHON, ['-c', 'import opendssdirect']).status === 0;

it.skipIf(!hasOpenDss)(
  'gives OpenDSS the predicted voltages, with added equipment (needs opendssdirect.py)',
  async () => {
    const script = referencePath('cases/opendss/IEEETestCases/13Bus/IEEE13Nodeckt.dss');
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
    const input = JSON.stringify([{ script, commands: [`redirect "${path('a.dss')}"`] }]);
    const [{ nodes }] = JSON.parse(execFileSync(PYTHON, ['test/peers/opendss_solve.py'], { input, encoding: 'utf8' }));
    expect(Object.keys(nodes)).toHaveLength(41);
    for (const [node, { pu }] of Object.entries<{ pu: number }>(nodes)) {
      expect(values[`bus/${node.replace('.', '/vm_pu/')}`]).toBeCloseTo(pu, 5);
    }
  },
);
