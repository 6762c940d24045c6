/** The rules by which devices are moved, and when control holds. Their defaults live in src/control. */
import Type, { type Static } from 'typebox';
import { duration, entry, named, section } from '../keys.js';

const time = (description: string) => Type.Optional(duration({ description }));
const amount = (description: string, bounds: object = { minimum: 0 }) =>
  Type.Optional(Type.Number({ description, ...bounds }));
const count = (description: string, minimum: number) => Type.Optional(Type.Integer({ description, minimum }));

const anyDeviceKeys = {
  dwell: time('The least time between two moves. Default: 30s for a tap, else none.'),
  wear: amount(
    "What one step, or one change of setpoints, must save, in MW or the objective's unit. Default: by the network's size.",
  ),
  confirm_within: time('How long the read-back may take, for each step, before a try has failed. Default: 30s.'),
  tries: count('Failed tries before the device is left out. Default: 3.', 1),
  retry_after: time('How long an unresponsive device is left out. Default: 1h.'),
  respect_for: time("How long someone else's move is left as it is. Default: 15min."),
};

const steppedKeys = {
  max_move: count('The most steps in one cycle. Default: 2 for a tap, 1 for a capacitor.', 1),
  daily_budget: count('Steps in any 24 hours, but to clear a violation. Default: 30 for a tap, 10 for a capacitor.', 0),
};

const capacitorKeys = {
  reclose_delay: time("The least time from a capacitor's opening to its closing again. Default: 5min."),
};

const continuousKeys = {
  max_move: amount(
    "The largest move in one cycle, in the point's unit. Default: 0.01 pu for a generator, any for an inverter.",
    {
      exclusiveMinimum: 0,
    },
  ),
  deadband: amount("A smaller change is not sent on its own. Default: 0.0001 pu, or 1% of an inverter's size."),
};

const deviceRules = entry("One device's rules.", {
  ...steppedKeys,
  ...capacitorKeys,
  ...continuousKeys,
  max_move: amount("The largest move in one cycle, in the point's unit.", { exclusiveMinimum: 0 }),
  ...anyDeviceKeys,
});

export const controlSection = section('How carefully devices are moved, and when control holds.', {
  stale_after: time(
    'Control holds when the newest frame is older. Default: three of the usual gaps between frames, and at least 10s.',
  ),
  resume_after_cycles: count('The good cycles in a row that end a hold. Default: 3.', 1),
  voltage_margin_pu: amount(
    'How far inside its limits each voltage is aimed. Default: from 0.001 up, by how little is measured and how fast voltages move.',
    {
      minimum: 0,
      maximum: 0.1,
    },
  ),
  taps: Type.Optional(entry('The rules of all taps.', { ...steppedKeys, ...anyDeviceKeys })),
  capacitors: Type.Optional(
    entry('The rules of all capacitors and reactors.', { ...steppedKeys, ...capacitorKeys, ...anyDeviceKeys }),
  ),
  generators: Type.Optional(entry('The rules of all voltage setpoints.', { ...continuousKeys, ...anyDeviceKeys })),
  inverters: Type.Optional(entry('The rules of all reactive setpoints.', { ...continuousKeys, ...anyDeviceKeys })),
  devices: Type.Optional(
    named("Rules that override their group's, by a name such as tap/8. A * stands for any text.", deviceRules),
  ),
});

export type ControlSection = Static<typeof controlSection>;
export type RulesEntry = Static<typeof deviceRules>;
