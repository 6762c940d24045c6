/** What each device's own controller wants at an operating point. Whoever calls keeps the time. */
import {
  type Complex,
  driveAt,
  elementCurrent,
  elementPower,
  magnitude,
  type Power,
  voltageAcross,
} from '../network/flows.js';
import type {
  Band,
  CapacitorControl,
  CapacitorTrigger,
  LocalControl,
  PhaseChoice,
  RegulatorControl,
  Terminal,
  VoltageSensor,
} from '../network/local-control.js';
import type { Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';

export interface LocalAction {
  /** The signed steps that would satisfy the controller. Never 0; the device has room for the first at least. */
  readonly steps: number;
  /** How long it must go on wanting this before its first step. A capacitor's dead time comes on top. */
  readonly delaySeconds: number;
}

/** What a controller knows beside its measurements. */
export interface LocalContext {
  /** For a capacitor on a time switch; 0 by default. */
  readonly hourOfDay?: number;
  /** For a regulator: true once `wantsReverse` has been true for its `reverse.delaySeconds`. */
  readonly reversed?: boolean;
}

/** Undefined where the controller is content, stands at the end of its range, or senses a dead line. */
export function localAction(
  network: Network,
  state: OperatingPoint,
  control: LocalControl,
  context: LocalContext = {},
): LocalAction | undefined {
  const wish =
    control.kind === 'regulator'
      ? regulatorWish(network, state, control, context.reversed === true)
      : capacitorWish(network, state, control, context.hourOfDay ?? 0);
  if (!wish) return undefined;
  const { min, max } = network.devices[control.device];
  const setting = state.conditions.settings[control.device];
  const room = wish.steps > 0 ? max - setting : setting - min;
  return wish.steps === 0 || room <= 0 ? undefined : wish;
}

/** Whether a regulator should be in its reverse mode. Between the two thresholds it stays as it is. */
export function wantsReverse(
  network: Network,
  state: OperatingPoint,
  { reverse, terminal }: RegulatorControl,
  reversed: boolean,
): boolean {
  if (!reverse || !terminal) return false;
  const conductors = network.elements[terminal.element].ends[terminal.end].map((_, conductor) => conductor);
  const forward = -powerInto(network, state, { ...terminal, conductors }).p;
  return reversed ? forward <= reverse.thresholdPu : forward < -reverse.thresholdPu;
}

function regulatorWish(
  network: Network,
  state: OperatingPoint,
  control: RegulatorControl,
  reversed: boolean,
): LocalAction | undefined {
  if (isDead(state, control.sensor)) return undefined;
  const reverse = reversed ? control.reverse : undefined;
  const setting = state.conditions.settings[control.device];
  if (reverse?.mode === 'neutral') return { steps: Math.round(-setting), delaySeconds: control.stepDelaySeconds };

  const band = reverse?.band ?? control.band;
  const looksBack = reverse?.mode === 'regulate';
  const voltage = compensatedVoltage(network, state, control, band) / (looksBack ? tapOf(network, state, control) : 1);
  const excess = control.ceiling ? sensedVoltage(state, control.ceiling.sensor) - control.ceiling.maxPu : 0;
  if (excess <= 0 && Math.abs(band.targetPu - voltage) <= band.widthPu / 2) return undefined;

  const boost = excess > 0 ? -excess : band.targetPu - voltage;
  const urgency = Math.min(10, (2 * Math.abs(control.band.targetPu - voltage)) / control.band.widthPu);
  return {
    steps: Math.round(((looksBack ? -1 : 1) * boost) / control.puPerStep),
    delaySeconds: control.inverseTime && urgency > 0 ? control.delaySeconds / urgency : control.delaySeconds,
  };
}

function tapOf(network: Network, state: OperatingPoint, { terminal, device }: RegulatorControl): number {
  const drive = terminal && network.elements[terminal.element].drive;
  return drive ? driveAt({ ...drive, exponent: 1 }, state.conditions.settings[device]) : 1;
}

function compensatedVoltage(network: Network, state: OperatingPoint, control: RegulatorControl, band: Band): number {
  const { sensor, terminal } = control;
  const voltages = sensor.phases.map(({ from, to }) => voltageAcross(state.voltages, from, to));
  const compensated = (phase: number): number => {
    const v = voltages[phase];
    if (!terminal) return magnitude(v);
    // The current into the transformer, so the drop is added.
    const i = currentAt(network, state, terminal, terminal.conductors[phase]);
    if (band.zPu) return Math.abs(magnitude(v) - band.zPu * magnitude(i));
    const { rPu: r = 0, xPu: x = 0 } = band;
    return magnitude({ re: v.re + r * i.re - x * i.im, im: v.im + r * i.im + x * i.re });
  };
  if (sensor.choice === 'mean') return choose(Array.from(voltages.keys(), compensated), 'mean');
  const sizes = voltages.map(magnitude);
  return compensated(sizes.indexOf(choose(sizes, sensor.choice)));
}

function capacitorWish(
  network: Network,
  state: OperatingPoint,
  control: CapacitorControl,
  hourOfDay: number,
): LocalAction | undefined {
  const { trigger, override } = control;
  if (trigger.type === 'voltage' && isDead(state, trigger.sensor)) return undefined;
  const isClosed = state.conditions.settings[control.device] > 0;
  const close = { steps: 1, delaySeconds: control.delaySeconds };
  const open = { steps: -1, delaySeconds: control.offDelaySeconds };
  if (override && !isDead(state, override.sensor)) {
    const voltage = sensedVoltage(state, override.sensor);
    if (!isClosed && voltage < override.minPu) return close;
    if (isClosed && voltage > override.maxPu) return open;
  }
  const { closes, opens } = triggered(network, state, trigger, isClosed, hourOfDay);
  if (isClosed && opens) return open;
  return closes ? close : undefined;
}

function triggered(
  network: Network,
  state: OperatingPoint,
  trigger: CapacitorTrigger,
  isClosed: boolean,
  hour: number,
): { closes: boolean; opens: boolean } {
  const { on, off } = trigger;
  switch (trigger.type) {
    case 'voltage': {
      const voltage = sensedVoltage(state, trigger.sensor);
      return { closes: voltage < on, opens: voltage > off };
    }
    case 'current': {
      const { terminal, choice } = trigger;
      const currents = terminal.conductors.map((at) => magnitude(currentAt(network, state, terminal, at)));
      const current = choose(currents, choice);
      return { closes: current > on, opens: current < off };
    }
    case 'reactive-power': {
      const { q } = powerInto(network, state, trigger.terminal);
      return { closes: q > on, opens: q < off };
    }
    case 'power-factor': {
      const { p, q } = powerInto(network, state, trigger.terminal);
      const cosine = p === 0 && q === 0 ? 1 : Math.abs(p) / Math.hypot(p, q);
      const factor = q < 0 ? 2 - cosine : cosine;
      return { closes: factor < on && q > (isClosed ? trigger.laterStepPu : trigger.firstStepPu), opens: factor > off };
    }
    case 'time': {
      const overnight = off <= on;
      return {
        closes: hour >= on && (overnight || hour < off),
        opens: overnight ? hour >= off && hour < on : hour >= off || hour < on,
      };
    }
  }
}

function isDead(state: OperatingPoint, sensor: VoltageSensor): boolean {
  return sensedVoltage(state, sensor) === 0;
}

function sensedVoltage(state: OperatingPoint, { phases, choice }: VoltageSensor): number {
  const sizes = phases.map(({ from, to }) => magnitude(voltageAcross(state.voltages, from, to)));
  return choose(sizes, choice);
}

function choose(values: readonly number[], choice: PhaseChoice): number {
  if (choice === 'mean') return values.reduce((sum, value) => sum + value, 0) / values.length;
  return Math[choice](...values);
}

function currentAt(network: Network, state: OperatingPoint, { element, end }: Terminal, conductor: number): Complex {
  return elementCurrent(network, state, element, end, conductor);
}

function powerInto(network: Network, state: OperatingPoint, { element, end, conductors }: Terminal): Power {
  const parts = conductors.map((conductor) => elementPower(network, state, element, end, conductor));
  return { p: parts.reduce((sum, { p }) => sum + p, 0), q: parts.reduce((sum, { q }) => sum + q, 0) };
}
