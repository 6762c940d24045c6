import { statSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../errors.js';
import { nameOption, withExamples } from '../flags.js';
import { print } from '../output.js';

interface Flags {
  readonly out?: string;
  readonly name?: string;
  readonly force?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('init')
    .description("write a commented configuration with the model's devices")
    .argument('<model>', 'a MATPOWER .m file, an OpenDSS .dss file, or a built-in case')
    .option('--out <file>', 'the .yaml file to write, or - for standard output (default: NAME.yaml)')
    .addOption(nameOption())
    .option('--force', 'replace the file if it exists')
    .action(run);
  withExamples(command, [
    ['vvo init case118.m', 'write case118.yaml'],
    ['vvo init models/Master.dss --name north', 'write north.yaml, for a network named north'],
  ]);
}

async function run(modelName: string, { out, name, force }: Flags): Promise<void> {
  const [{ loadModel }, { builtInCase, isConfigFile }, { writeWhole }, { warnOfModel }, { starterConfig }] =
    await Promise.all([
      import('../../config/load-model.js'),
      import('../../config/source.js'),
      import('../files.js'),
      import('../network-text.js'),
      import('../starter-config.js'),
    ]);
  if (isConfigFile(modelName)) throw new InputError('is a configuration already; name its model', { file: modelName });
  if (out !== undefined && out !== '-' && !/\.ya?ml$/i.test(out)) throw new InputError('--out must end in .yaml');
  const model = await loadModel(modelName, { name });
  warnOfModel(model.network);
  const file = out ?? `${model.config.name}.yaml`;
  const modelPath = builtInCase(modelName)
    ? modelName
    : relative(resolve(dirname(file)), modelName).replaceAll(sep, '/');
  const text = starterConfig(model, modelPath);
  if (file === '-') {
    print(text.trimEnd());
    return;
  }
  if (!force && statSync(file, { throwIfNoEntry: false })) {
    throw new InputError('exists already; --force replaces it, and --out names another file', { file });
  }
  writeWhole(file, text);
  print(`Wrote ${file}. Edit it, and then:`, ...['check', 'solve', 'run'].map((next) => `  vvo ${next} ${file}`));
}
