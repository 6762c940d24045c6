import { readOpenDss } from '../../../src/formats/opendss/index.js';
import { powerflow } from '../../../src/library/powerflow.js';
import type { Network } from '../../../src/network/model.js';
import { restingSettings } from '../../../src/powerflow/local-settling.js';
import { scratch } from '../../support/scratch.js';

/** Three lines, so that what a test adds starts on line 4. */
export const SMALL = `new circuit.c bus1=head basekv=12.47
new line.l bus1=head bus2=end length=2
new load.house bus1=end kv=12.47 kw=800 kvar=300
`;

export const BASES = '\nset voltagebases=[12.47]\ncalcvoltagebases\n';

export const readFile = (file: string) => readOpenDss(file, restingSettings);

/** Reads `script` as master.dss, in a folder with `files`. */
export function read(script: string | Uint8Array, files: Record<string, string | Uint8Array> = {}) {
  return readFile(scratch({ 'master.dss': script, ...files })('master.dss'));
}

export function flowIn(network: Network) {
  return powerflow({ network, config: { name: 'c', model: 'master.dss' } });
}

export function flowOf(...given: Parameters<typeof read>) {
  const report = flowIn(read(...given));
  if (!report.converged) throw new Error(report.cause);
  return report.values;
}
