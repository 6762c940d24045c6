/** The bodies of the HTTP API. They give the types, check the requests and fill the OpenAPI description. */
import Type, { type TProperties, type TSchema } from 'typebox';
import { DEVICE_STATUSES, MODES, ROLES, STATES } from '../metrics/vocabulary.js';

const object = <Keys extends TProperties>(description: string, keys: Keys) =>
  Type.Object(keys, { description, additionalProperties: false });
const list = <Item extends TSchema>(description: string, item: Item) => Type.Array(item, { description });
const text = (description: string) => Type.String({ description });
const number = (description: string) => Type.Number({ description });
const integer = (description: string) => Type.Integer({ description });
const flag = (description: string) => Type.Boolean({ description });
const time = (description: string) => Type.String({ format: 'date-time', description });
const word = <const Word extends string>(description: string, words: readonly Word[]) =>
  Type.Unsafe<Word>({ type: 'string', enum: words, description });
const series = (description: string) => list(description, Type.Unsafe<number | null>({ type: ['number', 'null'] }));
const { Optional } = Type;

const point = text('The name of a point, such as tap/8/position.');
const note = Optional(Type.String({ maxLength: 500, description: 'Who and why, for the audit log.' }));
const power = (description: string) =>
  object(description, { losses_mw: number('Lost in the network.'), demand_mw: number('Losses and loads together.') });

const summaryKeys = {
  name: text('The network.'),
  role: word('What this process does for it. Only the leader knows more than its name.', ROLES),
  problem: Optional(text('Why it has failed or stands by.')),
  state: Optional(word('As in the status message.', STATES)),
  mode: Optional(word('As in the status message.', MODES)),
  based_on: Optional(time('The time of the newest frame used.')),
  bus_connected: flag('Whether the message bus is up.'),
  alarms: list(
    'The alarms that stand now.',
    object('An alarm.', {
      code: text('As in the status message.'),
      point: Optional(point),
      message: text('The cause.'),
      since: time("When it was raised, by the controller's clock."),
    }),
  ),
  present: Optional(
    object('The network as estimated.', {
      losses_mw: number('Lost in the network.'),
      demand_mw: number('Losses and loads together.'),
      min_voltage_pu: number('The lowest service voltage.'),
      max_voltage_pu: number('The highest service voltage.'),
      violations: integer('How many limits are not kept.'),
      fit: number("The root mean square of the estimator's weighted residuals."),
    }),
  ),
  optimised: Optional(power('The network once the last commands or advice are carried out.')),
  estimated_saving: Optional(power('By the model, against the settings at which control began.')),
};

const Device = object('A control device.', {
  point,
  status: word('Whether it can be commanded, or why not.', DEVICE_STATUSES),
  locked: flag('Whether an operator has locked it out.'),
  setting: number("Where it is, in the point's unit."),
  target: number('Where it was last told or advised to go.'),
  min: Optional(number('The lowest setting.')),
  max: Optional(number('The highest setting.')),
  operations: Optional(number('Steps or operations in the last 24 hours.')),
  budget: Optional(number('How many are allowed in any 24 hours.')),
  until: Optional(time('When the status ends by itself.')),
});

const Command = object('A command, or a piece of advice.', {
  time: time('When it was decided.'),
  point,
  value: number('The new setting.'),
  previous: number('The setting before.'),
  reason: text('Why, in words and figures.'),
  outcome: word('What came of it.', ['advised', 'sent', 'unsent', 'confirmed', 'retried', 'failed', 'abandoned']),
});

export const schemas = {
  Problem: object('Why a request was refused.', {
    code: text('A fixed word, for programs.'),
    message: text('The cause, for people.'),
  }),

  NetworkList: object('Every configured network.', {
    version: text('The version of the controller.'),
    writes: word('Whether this request could write: disabled where no token is configured.', [
      'allowed',
      'need_token',
      'disabled',
    ]),
    networks: list('In the order of the configuration.', object('One network in brief.', summaryKeys)),
  }),

  NetworkDetail: object('One network.', {
    ...summaryKeys,
    estimated_energy_saved: object('By the model, since this process started.', {
      losses_mwh: number('In the network.'),
      demand_mwh: number('In losses and loads together.'),
    }),
    solve: Optional(
      object('The last optimisation.', {
        status: word('How it ended.', ['optimal', 'infeasible', 'failed']),
        iterations: integer('Interior-point iterations.'),
        warm_start: flag('Whether it started from the one before.'),
        solve_ms: number('How long it took.'),
      }),
    ),
    devices: list("In the model's order.", Device),
    commands: list('The most recent, newest first.', Command),
  }),

  History: object('Up to a day of cycles, thinned out. The lists run in step, with null where a figure is unknown.', {
    time_ms: list('Epoch milliseconds.', Type.Number()),
    losses_mw: series('As estimated.'),
    optimised_losses_mw: series('Once the commands or advice are carried out.'),
    estimated_losses_saved_mw: series('By the model, against the settings at which control began.'),
    estimated_demand_saved_mw: series('The same, for losses and loads together.'),
  }),

  Topology: object('What does not change while the service runs. A number that names a bus is an index of buses.', {
    kind: word('The kind of model.', ['balanced', 'three-phase']),
    distance_unit: Optional(word('Of distance. Absent in a meshed network.', ['km', 'sections'])),
    buses: list(
      'Every bus.',
      object('A bus.', {
        name: text("The model's name for it."),
        x: Optional(number("The model's coordinate, eastward.")),
        y: Optional(number("The model's coordinate, northward.")),
        distance: Optional(number('From the source, along the feeder.')),
        parent: Optional(integer('The next bus toward the source.')),
      }),
    ),
    band: object('The limits that most service voltages have.', {
      min_pu: Optional(number('The lower limit.')),
      max_pu: Optional(number('The upper limit.')),
    }),
    sources: list('The buses that feed the network.', Type.Integer()),
    branches: list(
      'Lines, switches and transformers.',
      object('A branch.', { name: text('Such as line/650632.'), from: integer('A bus.'), to: integer('A bus.') }),
    ),
    devices: list(
      "In the model's order.",
      object('Where a device stands.', {
        point,
        bus: integer('Its bus, or the from end of its branch.'),
        to: Optional(integer('The to end of its branch.')),
      }),
    ),
    limits: list(
      'Every voltage that has limits.',
      object('A voltage and its band.', {
        point,
        bus: integer('Its bus.'),
        phase: text("The feeder's phase that supplies it: 1, 2 or 3; 1-2 between phases; empty in a balanced model."),
        min_pu: Optional(number('The lower limit.')),
        max_pu: Optional(number('The upper limit.')),
        service: flag("True at loads' terminals, and at every bus of a balanced model."),
      }),
    ),
  }),

  Picture: object('The network at the last cycle that solved.', {
    present_pu: series("For each of the topology's limits; null where dead. Empty before the first estimate."),
    optimised_pu: series('The same, at the optimum.'),
    violated_limits: list("Indices of the topology's limits that are not kept now.", Type.Integer()),
    open_branches: list("Indices of the topology's branches that are out of service.", Type.Integer()),
    violations: list(
      'Limits that are not kept now, at most 100: voltages first, and the worst first.',
      object('A violation.', { point, value: number('What it is.'), limit: number('What it should keep to.') }),
    ),
    trace: list(
      'The iterations of the last solve.',
      object('An iteration.', {
        iteration: integer('Its number.'),
        mu: number('The barrier parameter.'),
        primal_residual: number('How far the equations are from met.'),
        dual_residual: number('How far the point is from stationary.'),
      }),
    ),
  }),

  ModeChange: object('A new mode.', { mode: word('The mode.', MODES), note }),

  LockOutChange: object('Locks a device out, or returns it to control.', {
    point: Type.String({ minLength: 1, maxLength: 1000, description: "The device's control point." }),
    locked: flag('True to lock it out.'),
    note,
  }),
};

export type SchemaName = keyof typeof schemas;
