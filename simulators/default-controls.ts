/** Local controls for a balanced model, whose file describes none, set as a planner would from the peak load flow. */
import { type Conditions, copyConditions } from '../src/network/conditions.js';
import { limitedVoltage } from '../src/network/flows.js';
import type { CapacitorControl, LocalControl, RegulatorControl, VoltageSensor } from '../src/network/local-control.js';
import { type Element, GROUND, type Network, type VoltageLimit } from '../src/network/model.js';
import type { OperatingPoint } from '../src/network/operating-point.js';
import type { LoadFlowResult } from '../src/powerflow/load-flow.js';
import { hopsFrom, neighboursOf, slackNodes } from './layout.js';

const BAND_WIDTH_PU = 0.0167;
const TAP_DELAY_SECONDS = 45;
/** Longer than the taps', so that the two do not answer the same dip. */
const SHUNT_DELAY_SECONDS = 90;
export const DISCHARGE_MS = 300_000;
/** A shunt raises the voltage while that lies in the lowest part of its band. */
const LOW_SHARE_OF_BAND = 0.3;
/** A tap regulates only where one step moves the voltage by this share of its ratio, or it would run to its end. */
const LEAST_GRIP = 0.4;
/** Taps are tried this much of a step, in at most this many load flows. Those tried together are far apart in the file. */
const TRIAL_STEP = 0.1;
const MOST_TRIALS = 32;

type Solve = (conditions: Conditions) => LoadFlowResult;

/** Devices that move as one, and the first of their elements. */
interface Gang {
  readonly element: Element;
  readonly members: { readonly device: number; readonly direction: number }[];
}

/** A device that has no grip on a voltage, as where a generator holds that, gets none. */
export function defaultLocalControls(network: Network, peak: OperatingPoint, solve: Solve): LocalControl[] {
  const held = new Set(network.regulatedNodes.map(({ node }) => node));
  const limits = new Map(network.voltageLimits.map((limit) => [limit.from, limit]));
  const limitAt = (node: number): VoltageLimit[] => {
    const limit = limits.get(node);
    return limit && limit.max > limit.min && limit.max < Infinity && !held.has(node) && peak.live[node] ? [limit] : [];
  };
  const isTap = ({ members }: Gang): boolean => network.devices[members[0].device].group === 'taps';
  const gangs = gangsOf(network);
  const taps = gangs.filter(isTap);
  const trials = tryTaps(taps, peak, solve);

  const tapControls = taps.flatMap(({ element, members }, at) => {
    const tried = trials[at % MOST_TRIALS];
    const ratioStep = Math.abs((element.drive?.slope ?? 0) / (element.drive?.offset ?? 1));
    const rise = (limit: VoltageLimit): number =>
      (limitedVoltage(limit, tried) - limitedVoltage(limit, peak.voltages)) / TRIAL_STEP;
    const [limit] = element.ends
      .flat()
      .flatMap(limitAt)
      .sort((a, b) => Math.abs(rise(b)) - Math.abs(rise(a)));
    if (!limit || Math.abs(rise(limit)) < LEAST_GRIP * ratioStep) return [];
    const [puPerStep, targetPu] = [Math.sign(rise(limit)) * ratioStep, tapTarget(network, peak, element, limit)];
    return members.map(({ device, direction }) => tapControl(device, limit, direction * puPerStep, targetPu));
  });
  const shuntControls = gangs
    .filter((gang) => !isTap(gang))
    .flatMap(({ element, members }) =>
      limitAt(element.ends[0][0]).flatMap((limit) =>
        members.map(({ device }) =>
          (network.devices[device].point.startsWith('reactor/') ? reactorControl : capacitorControl)(device, limit),
        ),
      ),
    );
  return [...tapControls, ...shuntControls];
}

function gangsOf({ elements, devices }: Network): Gang[] {
  const gangs = new Map<string | number, Gang>();
  for (const element of elements) {
    const device = element.drive?.device;
    if (device === undefined || !element.inService || !devices[device].controlled) continue;
    const { id = device, direction = 1 } = devices[device].gang ?? {};
    const gang = gangs.get(id) ?? { element, members: [] };
    gang.members.push({ device, direction });
    gangs.set(id, gang);
  }
  return [...gangs.values()];
}

/** The voltages of each trial. Gang k is moved in trial k mod `MOST_TRIALS`. */
function tryTaps(taps: readonly Gang[], peak: OperatingPoint, solve: Solve): Float64Array[] {
  return taps.slice(0, MOST_TRIALS).map((_, trial) => {
    const conditions = copyConditions(peak.conditions);
    const moved = taps.filter((_, at) => at % MOST_TRIALS === trial).flatMap(({ members }) => members);
    for (const { device, direction } of moved) conditions.settings[device] += direction * TRIAL_STEP;
    const result = solve(conditions);
    return (result.converged ? result.state : peak).voltages;
  });
}

function sensorAt(node: number): VoltageSensor {
  return { phases: [{ from: node, to: GROUND }], choice: 'mean' };
}

function tapControl(device: number, limit: VoltageLimit, puPerStep: number, targetPu: number): RegulatorControl {
  return {
    kind: 'regulator',
    device,
    delaySeconds: TAP_DELAY_SECONDS,
    stepDelaySeconds: 10,
    sensor: sensorAt(limit.from),
    band: { targetPu, widthPu: Math.max(BAND_WIDTH_PU, 2 * Math.abs(puPerStep)) },
    puPerStep,
  };
}

/** The model's own voltage, raised as far as the buses that only this transformer feeds need, and within the limits. */
function tapTarget(network: Network, peak: OperatingPoint, { ends }: Element, limit: VoltageLimit): number {
  const own = new Set(ends.flat());
  const isParallel = (other: Element): boolean => other.ends.flat().every((node) => own.has(node));
  const hops = hopsFrom(neighboursOf(network, isParallel), slackNodes(network));
  const present = limitedVoltage(limit, peak.voltages);
  const within = (pu: number): number =>
    Math.min(Math.max(pu, limit.min + BAND_WIDTH_PU / 2), limit.max - BAND_WIDTH_PU / 2);
  if (hops[limit.from] < Infinity) return within(present);
  const shortfall = network.voltageLimits
    .filter(({ from }) => hops[from] === Infinity && peak.live[from])
    .reduce((most, fed) => Math.max(most, fed.min + BAND_WIDTH_PU / 2 - limitedVoltage(fed, peak.voltages)), 0);
  return within(present + shortfall);
}

function capacitorControl(device: number, limit: VoltageLimit): CapacitorControl {
  return {
    kind: 'capacitor',
    device,
    delaySeconds: SHUNT_DELAY_SECONDS,
    offDelaySeconds: SHUNT_DELAY_SECONDS,
    deadTimeSeconds: DISCHARGE_MS / 1000,
    trigger: { type: 'voltage', sensor: sensorAt(limit.from), on: lowVoltage(limit), off: limit.max },
  };
}

/** A reactor's steps lower the voltage, so it acts as a regulator does whose band spans a capacitor's thresholds. */
function reactorControl(device: number, limit: VoltageLimit): RegulatorControl {
  const widthPu = limit.max - lowVoltage(limit);
  return {
    kind: 'regulator',
    device,
    delaySeconds: SHUNT_DELAY_SECONDS,
    stepDelaySeconds: SHUNT_DELAY_SECONDS,
    sensor: sensorAt(limit.from),
    band: { targetPu: limit.max - widthPu / 2, widthPu },
    puPerStep: -widthPu / 2,
    maxStepsAtOnce: 1,
  };
}

function lowVoltage({ min, max }: VoltageLimit): number {
  return min + LOW_SHARE_OF_BAND * (max - min);
}
