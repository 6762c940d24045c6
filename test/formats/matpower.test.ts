import { describe, expect, it } from 'vitest';
import { readMatpower } from '../../src/formats/matpower/index.js';
import { initialConditions } from '../../src/network/conditions.js';
import { LoadFlow } from '../../src/powerflow/load-flow.js';
import { BRANCHES, BUSES, GENERATORS, SAME_NETWORK, smallCase } from '../support/small-case.js';

const read = (text: string) => readMatpower(text, 'small.m');
const plain = smallCase();

function solved(text: string) {
  const network = read(text);
  const result = new LoadFlow(network).solve(initialConditions(network));
  if (!result.converged) throw new Error(result.cause);
  return result.state;
}

describe('a MATPOWER case', () => {
  it.each(Object.entries(SAME_NETWORK))("with %s has the plain one's losses", (_, text) => {
    expect(solved(text).lossesMw).toBeCloseTo(solved(plain).lossesMw, 6);
  });

  it.each([
    ['another name for the struct', plain.replaceAll('mpc', 'grid')],
    ['a script', plain.replace(/^function.*/, '')],
    [
      'version 1',
      plain.replace('mpc = small', '[baseMVA, bus, gen, branch] = small').replace(/mpc.version.*|mpc\./g, ''),
    ],
    ['result columns', smallCase({ branch: BRANCHES.map((row) => `${row} -360 360 5 6 7 8`) })],
    ['names', smallCase({ after: "mpc.bus_name = {\n'A ]';\n'B %';\n'C';\n'D';\n};" })],
    [
      'a conversion from kW',
      smallCase({
        bus: BUSES.map((row) => row.replace(/^(\d \d) (\d+) (\d+)/, '$1 $2e3 $3*1000')),
        after: 'define_constants;\nmpc.bus(:, [PD QD]) = mpc.bus(:, [PD QD]) / 1e3;',
      }),
    ],
  ])('written with %s is the same model', (_, text) => {
    expect(read(text)).toEqual(read(plain));
  });

  // A load P at unity power factor behind a reactance x: V⁴ − V² + (P·x)² = 0.
  it('takes the upper solution of a two-bus network, and stays at a low solution that the file holds', () => {
    const twoBuses = (startPu: number, startDeg: number) =>
      smallCase({
        bus: [BUSES[0], `2 1 80 0 0 0 1 ${startPu} ${startDeg} 66 1 1.1 0.9`],
        gen: ['1 0 0 50 -50 1 100 1 90 0'],
        branch: ['1 2 0 0.5 0 0 0 0 0 0 1'],
      });
    const magnitude = ({ voltages }) => Math.hypot(voltages[2], voltages[3]);
    expect(magnitude(solved(twoBuses(1, 0)))).toBeCloseTo(Math.sqrt(0.8), 8);
    expect(magnitude(solved(twoBuses(0.45, -63)))).toBeCloseTo(Math.sqrt(0.2), 8);
  });

  it('gives taps the range of 0.9 to 1.1, and shunts four steps', () => {
    const byPoint = Object.fromEntries(read(plain).devices.map((device) => [device.point, device]));
    expect(0.98 / (1 + 0.00625 * byPoint['tap/4/position'].min)).toBeCloseTo(1.1, 12);
    expect(0.98 / (1 + 0.00625 * byPoint['tap/4/position'].max)).toBeCloseTo(0.9, 12);
    expect(byPoint['capacitor/3/steps']).toMatchObject({ min: 0, max: 4, initial: 4 });
  });

  it('gangs parallel transformers, whichever way round they are listed', () => {
    const { devices } = read(smallCase({ branch: [...BRANCHES, BRANCHES[3], '4 3 0.01 0.3 0 0 0 0 1.02 0 1'] }));
    const gangs = devices.filter(({ group }) => group === 'taps').map(({ gang }) => gang);
    expect(gangs).toEqual([1, 1, -1].map((direction) => ({ id: 'tap/4/position', direction })));
  });

  it('warns of DC lines and dead islands', () => {
    expect(read(smallCase({ after: 'mpc.dcline = [1 3 1 10 9];' })).warnings).toEqual([
      expect.stringMatching(/^small\.m:20: DC lines/),
    ]);
    expect(read(SAME_NETWORK['a dead island']).warnings).toEqual([expect.stringMatching(/buses 5, 6/)]);
  });

  it('is refused with every repeated and dangling bus at once', () => {
    const text = smallCase({
      bus: [...BUSES, BUSES[1]],
      gen: [...GENERATORS, '8 0 0 1 -1 1 100 1 9 0'],
      branch: [...BRANCHES, '4 9 0.1 0.1 0 0 0 0 0 0 1'],
    });
    expect(() => read(text)).toThrow(/small\.m:9: .*repeats bus 2.*\n.*small\.m:14: .*bus 8.*\n.*small\.m:21: .*bus 9/);
  });

  it.each([
    [smallCase({ after: 'mpc = scale_load(2, mpc);' }), /small\.m:20: "scale_load"/],
    [smallCase({ bus: BUSES.with(2, BUSES[2].replace('26', 'NaN')) }), /small\.m:7: .*NaN for PD/],
    [smallCase({ bus: BUSES.with(2, BUSES[2].replace('26', '26,5')) }), /small\.m:7: this row has 14 columns/],
    [smallCase({ gen: [] }), /no bus can be the slack/],
    ['x = 1;', /is not a MATPOWER case/],
  ])('is refused with the place and the cause: %#', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });
});
