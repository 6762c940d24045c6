/** The configuration's one schema, put together from the files in `sections/`. */
import Type, { type Static } from 'typebox';
import { entry } from './keys.js';
import { NETWORK_NAME_PATTERN } from './names.js';
import type { Origins } from './places.js';
import { busSection } from './sections/bus.js';
import { clusterSection } from './sections/cluster.js';
import { controlSection } from './sections/control.js';
import { equipmentKeys } from './sections/equipment.js';
import { estimationSection } from './sections/estimation.js';
import { httpSection } from './sections/http.js';
import { optimisationKeys } from './sections/optimisation.js';
import { serviceKeys, serviceProcessKeys } from './sections/service.js';
import { simulatorSection } from './sections/simulator.js';
import { sparkplugSection, tagsSection } from './sections/tags.js';

/** Keys without defaults, so that a bare model needs no schema at all. */
const modelKeys = {
  name: Type.String({
    pattern: NETWORK_NAME_PATTERN,
    description: "The network's name in topics and metrics: letters, digits, - and _. Default: the model's.",
  }),
  model: Type.String({
    minLength: 1,
    description: 'A MATPOWER .m file or an OpenDSS .dss file, relative to this file, or the name of a built-in case.',
  }),
  ...optimisationKeys,
  ...equipmentKeys,
};

/** What each network may have of its own. At the top of a file, these are shared by all its networks. */
export const networkKeys = {
  ...modelKeys,
  estimation: estimationSection,
  control: controlSection,
  bus: busSection,
  tags: tagsSection,
  sparkplug: sparkplugSection,
  ...serviceKeys,
  simulator: simulatorSection,
};

/** What a process has one of, and so stands only at the top of a file. */
export const processKeys = {
  http: httpSection,
  cluster: Type.Optional(clusterSection),
  ...serviceProcessKeys,
};

export const configSchema = entry('The configuration of one network.', { ...networkKeys, ...processKeys });

/** All that is configured for one network, with defaults filled in. Plain data, which can cross to a worker thread. */
export type Config = Static<typeof configSchema> & Origins;

/** The part that shapes the model and the optimisation. */
export type ModelConfig = Pick<Config, keyof typeof modelKeys> & Origins;

type Sparse<Value> = Value extends readonly unknown[]
  ? Value
  : Value extends object
    ? { [Key in keyof Value]?: Sparse<Value[Key]> }
    : Value;

/** Any part of a configuration, as flags or a program give it. Keys that are undefined are passed over. */
export type ConfigOverrides = Sparse<Static<typeof configSchema>>;
