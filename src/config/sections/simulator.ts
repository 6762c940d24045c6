/** The simulated plant, for `vvo simulate`, `vvo study` and `vvo demo`. */
import Type, { type Static } from 'typebox';
import { choice, duration, entry, filePath, section } from '../keys.js';
import { FAULT_KINDS, PROFILE_SCALES, TELEMETRY_PRESETS, TIME_OF_DAY_PATTERN } from '../simulator-names.js';

const timeOfDay = (description: string): Type.TString => Type.String({ pattern: TIME_OF_DAY_PATTERN, description });

const profile = entry('A CSV file of load or solar against time.', {
  file: filePath({ description: 'The file.' }),
  for: Type.Optional(
    Type.String({
      description:
        "What it drives: load, solar, a unit such as load/9, or one of the model's load shapes. Default: what each column's header names.",
    }),
  ),
  column: Type.Optional(
    Type.Union([Type.String(), Type.Integer({ minimum: 1 })], {
      description: 'The header of the column to take, or its number from 1.',
    }),
  ),
  interval: Type.Optional(duration({ description: 'The time between the rows of a file that has no times.' })),
  start: Type.Optional(timeOfDay('The time of day, such as 09:00, of the first row of a file that has no times.')),
  scale: Type.Optional(
    choice(PROFILE_SCALES, {
      description:
        "How values relate to the model's power. With peak, the largest is the model's; kw and mw give the total itself. Default: told from the header and the values.",
    }),
  ),
  date_order: Type.Optional(choice(['day-first', 'month-first'], { description: 'How to read 01/02/2027.' })),
});

const fault = entry('A fault to play.', {
  kind: choice(FAULT_KINDS, { description: 'What goes wrong.' }),
  target: Type.Optional(Type.String({ description: 'The point, device, branch, unit or bus. * stands for any text.' })),
  value: Type.Optional(Type.Number({ description: "The fault's size, in the way of its kind." })),
  after: Type.Optional(duration({ description: "When it begins, on the frames' clock. Default: at the start." })),
  for: Type.Optional(duration({ description: 'How long it lasts. Default: for ever.' })),
});

export const simulatorSection = section('The simulated plant, for vvo simulate, vvo study and vvo demo.', {
  interval: Type.Optional(
    duration({
      description: "The time between frames, on the frames' clock. Default: 1s on the wall clock, else 1min.",
    }),
  ),
  duration: Type.Optional(duration({ description: 'How long to run. Default: for ever, or a day in a study.' })),
  speed: Type.Optional(
    Type.Number({
      exclusiveMinimum: 0,
      description: 'How many times faster than real time the day passes. Default: 1, or unbounded on the stream clock.',
    }),
  ),
  day: Type.Optional(
    Type.Union([Type.Integer({ minimum: 1 }), Type.String()], {
      description: 'The day of the profiles to start on: its number from 1, or a date such as 2027-06-21.',
    }),
  ),
  time_of_day: Type.Optional(
    timeOfDay('The time of day to start at, such as 12:00. Default: the present one in UTC, or 00:00 in a study.'),
  ),
  seed: Type.Integer({ minimum: 0, maximum: 2 ** 31 - 1, default: 1, description: 'Seeds the shapes and the noise.' }),
  loads: choice(['daily', 'steady'], {
    default: 'daily',
    description: "Follow load shapes and the sun, or keep the model's powers.",
  }),
  load_scale: Type.Number({ exclusiveMinimum: 0, default: 1, description: 'Multiplies every load.' }),
  profiles: Type.Array(profile, { default: [], description: 'Replace the built-in shapes.' }),
  telemetry: Type.Union([Type.String(), Type.Array(Type.String(), { minItems: 1 })], {
    default: 'scada',
    description: `The points in a frame: one of ${TELEMETRY_PRESETS.join(', ')}, or a list of those, points and patterns with *.`,
  }),
  noise: section('Standard deviations of the measurement errors.', {
    power_percent: Type.Number({ minimum: 0, default: 1, description: 'On powers and currents, of the reading.' }),
    voltage_pu: Type.Number({ minimum: 0, default: 0.001, description: 'On voltages.' }),
  }),
  local_control: Type.Boolean({
    default: true,
    description: 'Devices follow their own controls while no heartbeat comes. With false they stay where they are.',
  }),
  heartbeat_timeout: Type.Optional(
    duration({
      description:
        "How long after the last message's valid_until the devices return to local control. Default: 2min, or two intervals if that is longer.",
    }),
  ),
  reactive_limits: Type.Boolean({ default: true, description: 'Generators keep to their reactive limits.' }),
  travel: section('How long devices take to move.', {
    tap_step: duration({ default: '5s', description: 'One step of a tap.' }),
    capacitor: duration({ default: '2s', description: 'The switching of a capacitor or reactor.' }),
    setpoint: duration({ default: '1s', description: 'A change of voltage or reactive power.' }),
  }),
  faults: Type.Array(fault, { default: [], description: 'Faults to play.' }),
});

export type SimulatorSection = Static<typeof simulatorSection>;
export type ProfileEntry = Static<typeof profile>;
export type FaultEntry = Static<typeof fault>;
