/** What a model's file does not say about its equipment. */
import Type from 'typebox';
import { choice, entry, named } from '../keys.js';

const number = (description: string, bounds: object = {}) => Type.Optional(Type.Number({ description, ...bounds }));
const flag = (description: string) => Type.Optional(Type.Boolean({ description }));
const nameOrNumber = (description: string) =>
  Type.Unsafe<string | number>({ type: ['string', 'integer'], description });
const ownName = (description: string) => Type.Optional(nameOrNumber(description));

const bus = nameOrNumber('The bus. In a three-phase model, 671.1.3 picks nodes 1 and 3; the default is all phases.');

const device = entry("One device's settings.", {
  controlled: flag('False leaves the device where it is.'),
  min: number("The lowest setting, in the point's unit."),
  max: number("The highest setting, in the point's unit."),
  initial: number('The setting before any is measured.'),
  step_percent: number('For a tap: how much one step raises the voltage.', { exclusiveMinimum: 0, maximum: 10 }),
  steps: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: 1000,
      description: 'For a capacitor or reactor: how many equal steps it has.',
    }),
  ),
  step_mvar: number('For a capacitor or reactor: the size of one step at 1 pu.', { exclusiveMinimum: 0 }),
  gang: Type.Optional(
    Type.Unsafe<string | false>({
      anyOf: [{ type: 'string' }, { type: 'boolean', const: false }],
      description: 'False parts a tap from its parallel ones. Devices that are given the same name move together.',
    }),
  ),
});

const tap = entry('A tap changer at the from end of a branch of a balanced model.', {
  branch: Type.Integer({ minimum: 1, description: 'The row of the branch table.' }),
  step_percent: number('How much one step raises the voltage. Default: 0.625.', { exclusiveMinimum: 0, maximum: 10 }),
  min: Type.Optional(Type.Integer({ description: 'The lowest position. Default: -16.' })),
  max: Type.Optional(Type.Integer({ description: 'The highest position. Default: 16.' })),
});

const bank = entry('A switched bank, connected to ground.', {
  bus,
  name: ownName("Its name in points. Default: the bus's."),
  step_mvar: Type.Number({ exclusiveMinimum: 0, description: 'The size of one step at 1 pu, over all phases.' }),
  steps: Type.Optional(Type.Integer({ minimum: 1, maximum: 1000, description: 'The number of steps. Default: 1.' })),
  initial: Type.Optional(Type.Integer({ minimum: 0, description: 'The steps that are in at the start. Default: 0.' })),
});

const sourceKeys = {
  bus,
  p_mw: number('The active power that it produces. Default: 0.'),
  qmin_mvar: Type.Number({ description: 'The least reactive power that it can produce; negative to absorb.' }),
  qmax_mvar: Type.Number({ description: 'The most reactive power that it can produce.' }),
  rating_mva: number('With a reactive setpoint: the apparent power that P and Q share.', { exclusiveMinimum: 0 }),
};

const generator = entry('A generator.', {
  ...sourceKeys,
  name: ownName('Its name in points. Default: the next row number.'),
  control: Type.Optional(
    choice(['voltage', 'reactive_power'], {
      description: 'Its setpoint. Default: voltage in a balanced model, and reactive_power in a three-phase one.',
    }),
  ),
  vm_setpoint_pu: number('The voltage that it holds at the start. Default: 1.', { exclusiveMinimum: 0, maximum: 2 }),
});

const reactiveSource = entry('An SVC, STATCOM or inverter, commanded as inverter/NAME/q_setpoint_mvar.', {
  ...sourceKeys,
  name: ownName("Its name in points. Default: the bus's."),
});

const shares = (description: string) =>
  Type.Optional(
    entry(description, {
      z: number('The share of constant impedance.'),
      i: number('The share of constant current.'),
      p: number('The share of constant power.'),
    }),
  );

export const equipmentKeys = {
  add: Type.Optional(
    entry('Equipment that the model does not have.', {
      taps: Type.Optional(Type.Array(tap, { description: 'Tap changers, at position 0.' })),
      capacitors: Type.Optional(Type.Array(bank, { description: 'Capacitor banks.' })),
      reactors: Type.Optional(Type.Array(bank, { description: 'Shunt reactors.' })),
      generators: Type.Optional(Type.Array(generator, { description: 'Generators.' })),
      reactive_sources: Type.Optional(Type.Array(reactiveSource, { description: 'Continuous reactive sources.' })),
    }),
  ),
  devices: Type.Optional(
    named('Settings of devices, by a name such as tap/8 or capacitor/9. A * stands for any text.', device),
  ),
  loads: Type.Optional(
    named(
      'How loads follow their voltage, by load name or bus number. "*" is every load.',
      entry("A load's ZIP shares, each set adding up to 1.", {
        zip: shares('Of active power, and of reactive power unless that has its own.'),
        zip_reactive: shares('Of reactive power.'),
      }),
    ),
  ),
};
