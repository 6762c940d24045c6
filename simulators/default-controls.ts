/** Local controls for a balanced model, whose file describes none, set as a planner would from the peak load flow. */
import { limitedVoltage } from '../src/network/flows.js';
import type { CapacitorControl, LocalControl, RegulatorControl, VoltageSensor } from '../src/network/local-control.js';
import { type Element, GROUND, type Network, type VoltageLimit } from '../src/network/model.js';
import type { OperatingPoint } from '../src/network/operating-point.js';
import { hopsFrom, neighboursOf, slackNodes } from './layout.js';

const BAND_WIDTH_PU = 0.0167;
const TAP_DELAY_SECONDS = 45;
/** Longer than the taps', so that the two do not answer the same dip. */
const SHUNT_DELAY_SECONDS = 90;
const DISCHARGE_SECONDS = 300;
/** A shunt raises the voltage while that lies in the lowest part of its band. */
const LOW_SHARE_OF_BAND = 0.3;

/** A device whose voltage a generator holds gets none, since it could never reach its target. */
export function defaultLocalControls(network: Network, peak: OperatingPoint): LocalControl[] {
  const held = new Set(network.regulatedNodes.map(({ node }) => node));
  const limits = new Map(network.voltageLimits.map((limit) => [limit.from, limit]));
  const leaders = new Map<string | number, { readonly node: number; readonly direction: number }>();

  return network.elements.flatMap((element): LocalControl[] => {
    if (!element.drive || !element.inService) return [];
    const { device } = element.drive;
    const { point, group, controlled, gang } = network.devices[device];
    const own = { node: element.ends[group === 'taps' ? 1 : 0][0], direction: gang?.direction ?? 1 };
    const leader = leaders.get(gang?.id ?? device) ?? own;
    leaders.set(gang?.id ?? device, leader);
    const limit = limits.get(leader.node);
    if (!controlled || !limit || held.has(leader.node) || !peak.live[leader.node]) return [];
    if (!(limit.max > limit.min && limit.max < Infinity)) return [];
    if (group !== 'taps') return [(point.startsWith('reactor/') ? reactorControl : capacitorControl)(device, limit)];
    const puPerStep = own.direction * leader.direction * Math.abs(element.drive.slope / element.drive.offset);
    return [tapControl(device, limit, puPerStep, tapTarget(network, peak, element, limit))];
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

/** The model's own voltage, raised as far as the buses that only this transformer feeds need at peak load. */
function tapTarget(network: Network, peak: OperatingPoint, { ends }: Element, limit: VoltageLimit): number {
  const own = new Set(ends.flat());
  const isParallel = (other: Element): boolean => other.ends.flat().every((node) => own.has(node));
  const hops = hopsFrom(neighboursOf(network, isParallel), slackNodes(network));
  const present = limitedVoltage(limit, peak.voltages);
  if (hops[limit.from] < Infinity) return present;
  const shortfall = network.voltageLimits
    .filter(({ from }) => hops[from] === Infinity && peak.live[from])
    .reduce((most, fed) => Math.max(most, fed.min + BAND_WIDTH_PU / 2 - limitedVoltage(fed, peak.voltages)), 0);
  return Math.min(present + shortfall, Math.max(present, limit.max - BAND_WIDTH_PU / 2));
}

function capacitorControl(device: number, limit: VoltageLimit): CapacitorControl {
  return {
    kind: 'capacitor',
    device,
    delaySeconds: SHUNT_DELAY_SECONDS,
    offDelaySeconds: SHUNT_DELAY_SECONDS,
    deadTimeSeconds: DISCHARGE_SECONDS,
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
