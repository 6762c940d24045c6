/** Each reader returns its result or an error that names the file, whatever is done to our own samples. */
import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadModel } from '../../src/config/load-model.js';
import { InputError } from '../../src/errors.js';
import { Csv } from '../../src/formats/csv/index.js';
import { readMatpower } from '../../src/formats/matpower/index.js';
import { powerflow } from '../../src/library/powerflow.js';
import { scratch } from '../support/scratch.js';
import { smallCase } from '../support/small-case.js';
import { CIRCUITS } from './opendss/circuits.js';
import { flowIn, readFile } from './opendss/read.js';

const RUNS = Number(process.env.VVO_MUTATIONS ?? 400);
const PIECES = [
  ...'[](){};:,.\'"%#*&!-=\n\t 019',
  '...',
  'end',
  'NaN',
  'Inf',
  '1e308',
  '1e-320',
  '[]',
  'null',
  '__proto__',
];

function mutationsOf(sample: string) {
  const place = fc.noBias(fc.nat(sample.length));
  const copied = place.map((from) => sample.slice(from, from + 12));
  const edit = fc.tuple(place, fc.nat(6), fc.oneof(fc.constantFrom('', ...PIECES), copied));
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) => edits.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), sample));
}

async function survives(sample: string, read: (text: string) => unknown) {
  const outcomes = new Set<string>();
  const property = fc.asyncProperty(mutationsOf(sample), async (text) => {
    try {
      await read(text);
      outcomes.add('read');
    } catch (error) {
      if (!(error instanceof InputError && error.place)) throw error;
      outcomes.add('refused');
    }
  });
  await fc.assert(property, { seed: 8, numRuns: RUNS });
  expect(outcomes.size).toBe(2);
}

describe('a mutated', () => {
  it('MATPOWER case is refused, or gives a load flow without NaN', async () => {
    const after = `[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD] = idx_bus;
mpc.bus_name = {'a'; 'b'}; pf = 0.9;
if pf < 1, mpc.bus(2:end, QD) = mpc.bus(2:end, PD) * tan(acos(pf)); end
for k = find(mpc.gen(:, 2) > 0)', mpc.gen(k, [4 5]) = [1 -1] .* max(mpc.gen(:, 4)); end`;
    await survives(smallCase({ after }), (text) => {
      const report = powerflow({ network: readMatpower(text, 'a.m'), config: { name: 'a', model: 'a.m' } });
      if (report.converged) expect(Object.values(report.values).filter(Number.isNaN)).toEqual([]);
    });
  });

  it.each([
    'line by geometry, with the earth of deri',
    'transformer with a centre tap',
    'regulator with line-drop compensation',
    'capacitor closed by kvar',
    'PV with curves',
  ])('OpenDSS script with a %s is refused, or gives a load flow without NaN', async (name) => {
    const file = scratch()('a.dss');
    await survives(CIRCUITS[name], (text) => {
      writeFileSync(file, text);
      const report = flowIn(readFile(file));
      if (report.converged) expect(Object.values(report.values).filter(Number.isNaN)).toEqual([]);
    });
  });

  it('configuration is refused, or gives a network', async () => {
    const file = scratch()('a.yaml');
    const sample = readFileSync('config/ieee30-equipment.yaml', 'utf8').replace(/ *#.*/g, '');
    await survives(sample, (text) => {
      writeFileSync(file, text);
      return loadModel(file);
    });
  });

  it('CSV file is refused, or gives finite numbers', async () => {
    await survives('Title\ntime;"load, kW"\n00:00;1.200,5\n01:00;980,25\n02:00;1.010,0\n', (text) => {
      const csv = new Csv(text, 'a.csv');
      for (const row of csv.rows.slice(2)) expect(Number.isFinite(csv.number(row, 1) ?? 0)).toBe(true);
    });
  });
});
