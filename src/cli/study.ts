/** What `vvo study` does. */
import { accessSync, constants } from 'node:fs';
import { dirname } from 'node:path';
import { simulatorSettings } from '../../simulators/settings.js';
import { loadConfig } from '../config/load-config.js';
import { buildNetwork } from '../config/load-model.js';
import { fileError } from '../formats/text.js';
import { controllerOptionsOf } from '../service/model.js';
import { inputsOf } from '../study/inputs.js';
import { studyJson } from '../study/json.js';
import { studyPage } from '../study/page/page.js';
import { runStudy } from '../study/study.js';
import { writeWhole } from './files.js';
import { type OptimisationFlags, optimisationOverrides } from './flags.js';
import { warnOfModel } from './network-text.js';
import { print, printJson, warn } from './output.js';
import { progressLine } from './progress.js';
import { type PlantFlags, plantOverrides, withProfiles } from './simulator-flags.js';
import { studyText } from './study-text.js';

interface Flags extends OptimisationFlags, PlantFlags {
  readonly name?: string;
  readonly html?: string;
  readonly json?: boolean;
  readonly series?: boolean;
  readonly progress: boolean;
}

export async function study(model: string, flags: Flags): Promise<void> {
  const { name, html, json, series = false } = flags;
  if (html) checkFolder(dirname(html));
  const overrides = { ...optimisationOverrides(flags), name, simulator: plantOverrides(flags) };
  const config = withProfiles(loadConfig(model, overrides), flags);
  const network = await buildNetwork(config);
  const {
    plant,
    frameIntervalMs: intervalMs,
    durationMs,
    notes,
    warnings,
  } = simulatorSettings(network, config, 'study');
  const controller = controllerOptionsOf(config);
  const { optimiser = {} } = controller;
  warnOfModel(network);
  for (const warning of warnings) warn(warning);

  const onProgress = flags.progress ? progressLine(`studying ${network.name}`) : undefined;
  const result = runStudy(network, { plant, controller, intervalMs, durationMs, onProgress });
  const inputs = inputsOf(network, config, notes);
  if (json || series) printJson({ ...studyJson(network, result, optimiser, series), inputs });
  else print(...studyText(network, result, optimiser, inputs));
  if (html) writeWhole(html, studyPage(network, result, optimiser, [...inputs, ...warnings]));
}

/** A study may take long, so a page that cannot be written is refused first. */
function checkFolder(folder: string): void {
  try {
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw fileError(error, folder);
  }
}
