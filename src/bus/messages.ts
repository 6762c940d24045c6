/** The messages on the bus, as they are written there. Readers allow fields that they do not know. */
import { type Static, Type } from 'typebox';

export const QUALITIES = ['good', 'uncertain', 'bad'] as const;
export type Quality = (typeof QUALITIES)[number];

export const STATES = ['waiting', 'advising', 'controlling', 'holding', 'off', 'offline'] as const;
export type State = (typeof STATES)[number];

const Time = Type.Union([Type.String({ maxLength: 64 }), Type.Number()], {
  description: 'ISO 8601 with Z or an offset, or milliseconds since 1970',
});
const UtcTime = Type.String({ description: 'ISO 8601 in UTC' });
const Scalar = Type.Union([Type.Number(), Type.Boolean(), Type.String()]);

export const QualifiedValueSchema = Type.Object({
  value: Type.Optional(Type.Union([Scalar, Type.Null()])),
  quality: Type.Optional(Type.String()),
});
export type QualifiedValue = Static<typeof QualifiedValueSchema>;

/** A frame but for its values, which are judged one by one so that a bad one does not cost the rest. */
export const FrameEnvelopeSchema = Type.Object({ time: Type.Optional(Time), values: Type.Object({}) });

export interface MeasurementsMessage {
  readonly time: string | number;
  readonly values: Readonly<Record<string, number | boolean | string | QualifiedValue>>;
}

const CommandSchema = Type.Object({
  point: Type.String(),
  value: Type.Number(),
  previous: Type.Optional(Type.Number()),
  reason: Type.Optional(Type.String()),
});
export type CommandMessage = Static<typeof CommandSchema>;

/** For both `setpoints` and `advice`. The controller writes every field; a device needs only the required ones. */
export const SetpointsSchema = Type.Object({
  network: Type.String(),
  epoch: Type.Integer({ minimum: 0 }),
  seq: Type.Integer({ minimum: 0 }),
  time: UtcTime,
  valid_until: UtcTime,
  based_on: Type.Optional(UtcTime),
  commands: Type.Array(CommandSchema),
  losses: Type.Optional(Type.Object({ before_mw: Type.Number(), after_mw: Type.Number() })),
  iterations: Type.Optional(Type.Integer()),
  solve_ms: Type.Optional(Type.Number()),
  warm_start: Type.Optional(Type.Boolean()),
});
export type SetpointsMessage = Static<typeof SetpointsSchema>;

const AlarmSchema = Type.Object({ code: Type.String(), point: Type.Optional(Type.String()), message: Type.String() });

/** The last will has no `mode` or `based_on`: it is written before either is known. */
export const StatusSchema = Type.Object({
  network: Type.String(),
  state: Type.Enum(STATES),
  mode: Type.Optional(Type.String()),
  based_on: Type.Optional(Type.Union([UtcTime, Type.Null()])),
  alarms: Type.Array(AlarmSchema),
});
export type StatusMessage = Static<typeof StatusSchema>;
