/** Words that flags and the schema share. They live apart from the schema, which is slow to load. */
import type { DeviceGroup } from '../network/model.js';
import type { Method, ObjectiveName } from '../vvo/types.js';

export const CONFIG_VERSION = 1;

export const OBJECTIVES: readonly ObjectiveName[] = ['losses', 'energy', 'voltage'];
export const METHODS: readonly Method[] = ['predictor-corrector', 'paper'];
export const CONTROL_GROUPS: readonly DeviceGroup[] = ['generators', 'taps', 'capacitors', 'inverters'];
export const MODES = ['advisory', 'automatic', 'off'] as const;
export const CLOCKS = ['wall', 'stream'] as const;
export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

/** A network's name is one level of an MQTT topic, one token of a NATS subject, and part of a file's name. */
export const NETWORK_NAME_PATTERN = '^[A-Za-z0-9_][A-Za-z0-9_-]{0,63}$';
