/** The real OpenDSS engine, and the public feeders. Guard a test that needs the engine with `skipIf(!hasOpenDss)`. */
import { execFileSync, spawnSync } from 'node:child_process';
import { packagePath } from '../../src/package-path.js';
import { referencePath } from './reference-path.js';

export const PYTHON = process.env.VVO_PYTHON ?? 'python3';
export const hasOpenDss = spawnSync(PYTHON, ['-c', 'import opendssdirect']).status === 0;

const ieee = (script: string) => referencePath('cases/opendss/IEEETestCases', script);
const epri = (script: string) => referencePath('cases/opendss/EPRITestCircuits', script);

export const FEEDERS = {
  '4-bus delta-wye': ieee('4Bus-DY-Bal/4Bus-DY-Bal.DSS'),
  '4-bus wye-delta': ieee('4Bus-YD-Bal/4Bus-YD-Bal.DSS'),
  '4-bus open delta': ieee('4Bus-OYOD-UnBal/4bus-OYOD-UnBal.dss'),
  '13-bus': ieee('13Bus/IEEE13Nodeckt.dss'),
  '34-bus': ieee('34Bus/ieee34Mod1.dss'),
  '37-bus': ieee('37Bus/ieee37.dss'),
  '123-bus': ieee('123Bus/IEEE123Master.dss'),
  '8500-node': ieee('8500-Node/Master.dss'),
  ckt5: epri('ckt5/Master_ckt5.dss'),
  J1: epri('epri_dpv/J1/Master_withPV.dss'),
  'solar-feeder': packagePath('config/cases/solar-feeder.dss'),
};

interface Job {
  script: string;
  commands?: string[];
  service?: boolean;
}

export interface EngineResult {
  /** By `bus.node`, in volts, and in pu of the engine's own base. */
  nodes: Record<string, { re: number; im: number; pu: number }>;
  /** At the loads' terminals, by point. */
  service: Record<string, number>;
  settings: Record<string, number>;
  lossesMw: number;
  sourceMw: number;
  sourceMvar: number;
}

export function solveInOpenDss(...jobs: Job[]): EngineResult[] {
  const options = { input: JSON.stringify(jobs), encoding: 'utf8', maxBuffer: 2 ** 28 } as const;
  const results = JSON.parse(execFileSync(PYTHON, [packagePath('test/peers/opendss_solve.py')], options));
  const failed = results.find(({ converged }) => !converged);
  if (failed) throw new Error(`OpenDSS failed: ${failed.error ?? 'it did not converge'}`);
  return results;
}

/** The largest distance between our phasor and the engine's, over all its nodes. NaN if we lack one. */
export function voltageGapPu(values: Record<string, number | boolean>, { nodes }: EngineResult) {
  const gaps = Object.entries(nodes).map(([name, { re, im, pu }]) => {
    const [size, degrees] = ['vm_pu', 'va_deg'].map((part) => Number(values[`bus/${name.replace('.', `/${part}/`)}`]));
    const turn = (degrees * Math.PI) / 180 - Math.atan2(im, re);
    return Math.hypot(size * Math.cos(turn) - pu, size * Math.sin(turn));
  });
  return Math.max(...gaps);
}
