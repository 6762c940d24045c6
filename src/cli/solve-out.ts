/** `vvo solve --out`: the setpoints, in the model's own format. */
import { statSync } from 'node:fs';
import { extname, parse } from 'node:path';
import type { LoadedModel } from '../config/load-model.js';
import { modelSource } from '../config/source.js';
import { InputError } from '../errors.js';
import { parseCase } from '../formats/matpower/case.js';
import { writeMatpower } from '../formats/matpower/write.js';
import { writeAddedEquipment } from '../formats/opendss/added-equipment-script.js';
import { readOpenDss } from '../formats/opendss/index.js';
import { writeSetpointScript } from '../formats/opendss/setpoint-script.js';
import { readText } from '../formats/text.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { restingSettings } from '../powerflow/local-settling.js';
import { writeWhole } from './files.js';
import { warn } from './output.js';

/** Checks `file` at once, and returns what writes it. */
export function solutionWriter(
  { network, config }: LoadedModel,
  file: string,
  hasFrames: boolean,
): (state: OperatingPoint) => void {
  const { path, format } = modelSource(config.model);
  const extension = format === 'matpower' ? '.m' : '.dss';
  if (extname(file).toLowerCase() !== extension) {
    throw new InputError(`--out writes the model's own format, so its name must end in ${extension}`, { file });
  }
  const [model, existing] = [path, file].map((name) => statSync(name, { throwIfNoEntry: false, bigint: true }));
  if (existing && existing.ino === model?.ino && existing.dev === model.dev) {
    throw new InputError('is the model itself; give --out another name', { file });
  }
  if (format === 'opendss') {
    if (config.loads) warn(`${file} keeps the script's own load models, and not those under "loads"`);
    if (hasFrames) warn(`${file} keeps the script's own loads and switches, and not those of the frames`);
    const script = readOpenDss(path, restingSettings);
    return (state) =>
      writeWhole(
        file,
        writeAddedEquipment(script, network, state) + writeSetpointScript(script, state.conditions.settings),
      );
  }
  return (state) => writeWhole(file, writeMatpower(parseCase(readText(path), path), network, state, parse(file).name));
}
