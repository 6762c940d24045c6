/** RegControl and CapControl in per unit. */
import type {
  Band,
  CapacitorControl,
  CapacitorTrigger,
  LocalControl,
  PhaseChoice,
  RegulatorControl,
  ReverseFlow,
  Terminal,
  VoltageSensor,
} from '../../../network/local-control.js';
import { type Element, GROUND } from '../../../network/model.js';
import { CapControl, RegControl, type SensedPhase } from '../classes/controls.js';
import type { CircuitElement, Connection, DssObject } from '../classes/object.js';
import type { Pair } from '../physics/complex.js';
import type { Circuit } from '../script/circuit.js';
import { KVA_PER_UNIT, tapStep } from './elements.js';
import type { NodeTable } from './nodes.js';
import type { Part } from './parts.js';

export interface Mapped {
  readonly table: NodeTable;
  readonly nodeKv: readonly number[];
  /** One for one. */
  readonly parts: readonly Part[];
  readonly elements: readonly Element[];
}

export function localControlsOf(circuit: Circuit, mapped: Mapped): LocalControl[] {
  const mapper = new ControlMapper(mapped);
  return circuit.objects.flatMap((object) => {
    if (!(object instanceof RegControl || object instanceof CapControl) || !object.enabled) return [];
    const control = object instanceof RegControl ? mapper.regulator(object) : mapper.capacitor(object);
    return control && circuit.controlsAct ? [control] : [];
  });
}

/** The phases that a control senses, of the `count` that there are. */
function sensed(phase: SensedPhase, count: number): { phases: number[]; choice: PhaseChoice } {
  if (typeof phase === 'number') return { phases: [phase < count ? phase : 0], choice: 'mean' };
  return { phases: [...new Array(count).keys()], choice: phase };
}

class ControlMapper {
  readonly #mapped: Mapped;
  readonly #elementOf = new Map<DssObject, number>();

  constructor(mapped: Mapped) {
    this.#mapped = mapped;
    for (const [index, { object, kind }] of mapped.parts.entries())
      if (kind !== 'shunt') this.#elementOf.set(object, index);
  }

  regulator(control: RegControl): RegulatorControl | undefined {
    const { transformer, given, remoteBus } = control;
    const device = this.#deviceOf(transformer);
    if (device === undefined || !transformer.enabled || given.maxtapchange < 1) return undefined;
    const [end, tapWinding] = [control.windingOf('winding'), control.windingOf('tapwinding')];
    const { phases, choice } = sensed(control.phase, transformer.phases);
    const atWinding = (which: number[]): VoltageSensor =>
      this.#sensor(
        control,
        transformer.connection(end),
        which.map((phase) => transformer.across(end, phase)),
        choice,
      );
    const sensor = remoteBus ? this.#remoteSensor(control, remoteBus) : atWinding(phases);
    const puPerVolt = this.#puPerVolt(sensor, remoteBus ? given.remoteptratio : given.ptratio);
    // The compensator's settings are the volts that the CT's rated current drops.
    const puPerSetting = (puPerVolt * KVA_PER_UNIT) / this.#baseKv(sensor) / given.ctprim;
    const band = (volts: number, width: number, r: number, x: number, z: number): Band => ({
      targetPu: volts * puPerVolt,
      widthPu: width * puPerVolt,
      rPu: r * puPerSetting || 0,
      xPu: x * puPerSetting || 0,
      zPu: z * puPerSetting || 0,
    });
    const voltsPerStep =
      (tapStep(transformer.windings.all[tapWinding]) * transformer.windingVolts(end)) / given.ptratio;
    const firstHouse = remoteBus ? atWinding([0]) : sensor;
    const mode: ReverseFlow['mode'] = given.revneutral ? 'neutral' : given.cogen ? 'cogeneration' : 'regulate';
    const reverseBand = band(given.revvreg, given.revband, given.revr, given.revx, given.rev_z);
    const reverse = {
      mode,
      thresholdPu: given.revthreshold / KVA_PER_UNIT,
      delaySeconds: given.revdelay,
      band: reverseBand,
    };
    return {
      kind: 'regulator',
      device,
      delaySeconds: given.delay,
      stepDelaySeconds: given.tapdelay,
      sensor,
      band: band(given.vreg, given.band, given.r, given.x, given.ldc_z),
      puPerStep: (end === tapWinding ? 1 : -1) * voltsPerStep * puPerVolt,
      terminal: remoteBus ? undefined : this.#terminal(control, transformer, end, phases),
      inverseTime: given.inversetime,
      maxStepsAtOnce: Math.round(given.maxtapchange),
      ceiling:
        given.vlimit > 0
          ? { sensor: firstHouse, maxPu: given.vlimit * this.#puPerVolt(firstHouse, given.ptratio) }
          : undefined,
      reverse: (given.reversible || given.cogen) && !remoteBus ? reverse : undefined,
    };
  }

  #remoteSensor(control: RegControl, { bus, nodes: [first = 1, second = 0] }: Connection): VoltageSensor {
    const { isDelta } = control.transformer.windings.all[control.windingOf('winding')];
    return this.#sensor(control, { bus, nodes: [first, isDelta ? second : 0] }, [[0, 1]], 'mean');
  }

  capacitor(control: CapControl): CapacitorControl | undefined {
    const { given, type } = control;
    const device = this.#deviceOf(control.capacitor);
    if (!control.capacitor.enabled) return undefined;
    if (device === undefined) return control.fail('the control of a series capacitor is not supported');
    const override = given.voltoverride && type !== 'voltage' && this.#capacitorSensor(control, control.overrideBus);
    const puPerVolt = override ? this.#puPerVolt(override, given.ptratio) : 0;
    return {
      kind: 'capacitor',
      device,
      delaySeconds: given.delay,
      offDelaySeconds: given.delayoff,
      deadTimeSeconds: given.deadtime,
      trigger: this.#trigger(control),
      override: override
        ? { sensor: override, minPu: given.vmin * puPerVolt, maxPu: given.vmax * puPerVolt }
        : undefined,
    };
  }

  #trigger(control: CapControl): CapacitorTrigger {
    const { given, type, monitored, capacitor } = control;
    const settings = (scale: number): { on: number; off: number } => ({
      on: scale * given.onsetting,
      off: scale * given.offsetting,
    });
    if (type === 'time') return { type, ...settings(1) };
    if (type === 'voltage') {
      const sensor = this.#capacitorSensor(control);
      return { type, sensor, ...settings(this.#puPerVolt(sensor, given.ptratio)) };
    }
    const end = monitoredEnd(control);
    if (type === 'current') {
      const { phases, choice } = sensed(control.phases.ctphase, Math.min(capacitor.phases, monitored.phases));
      const baseAmperes = KVA_PER_UNIT / this.#baseKv(this.#capacitorSensor(control));
      return {
        type,
        terminal: this.#terminal(control, monitored, end, phases),
        choice,
        ...settings(given.ctratio / baseAmperes),
      };
    }
    const terminal = this.#terminal(control, monitored, end, [...new Array(monitored.conductors).keys()]);
    if (type === 'reactive-power') return { type, terminal, ...settings(1 / KVA_PER_UNIT) };
    const [on, off] = [given.onsetting, given.offsetting].map((factor) => (factor < 0 ? 2 + factor : factor));
    const totalPu = capacitor.totalKvar / KVA_PER_UNIT;
    return {
      type,
      terminal,
      on,
      off,
      firstStepPu: (totalPu * given.pctminkvar) / 100,
      laterStepPu: totalPu / capacitor.stepCount / 2,
    };
  }

  /** To ground, but between two phases where one phase of a delta bank is named. */
  #capacitorSensor(control: CapControl, elsewhere?: Connection): VoltageSensor {
    const { monitored, capacitor } = control;
    const own = monitored.connection(monitoredEnd(control));
    const { phases, choice } = sensed(control.phases.ptphase, monitored.phases);
    const isBetween = capacitor.isDelta && phases.length === 1 && monitored.phases > 1;
    const pairs = phases.map((phase): Pair => [phase, isBetween ? (phase + 1) % monitored.phases : own.nodes.length]);
    return this.#sensor(control, { bus: (elsewhere ?? own).bus, nodes: [...own.nodes, 0] }, pairs, choice);
  }

  #sensor(control: DssObject, { bus, nodes }: Connection, pairs: readonly Pair[], choice: PhaseChoice): VoltageSensor {
    const phases = pairs.map((pair) => {
      const [from, to] = this.#mapped.table.find({ bus, nodes: pair.map((k) => nodes[k]) }) ?? [GROUND, GROUND];
      return from === to ? control.fail(`there is no such node at bus ${bus} for it to sense`) : { from, to };
    });
    return { phases, choice };
  }

  #terminal(control: DssObject, object: CircuitElement, end: number, conductors: number[]): Terminal {
    const element =
      this.#elementOf.get(object) ?? control.fail(`sensing the flow into ${object.fullName} is not supported`);
    // A source's own terminal is the second end of its element.
    return { element, end: this.#mapped.parts[element].kind === 'source' ? 1 : end, conductors };
  }

  #deviceOf(object: DssObject): number | undefined {
    return this.#mapped.elements[this.#elementOf.get(object) ?? -1]?.drive?.device;
  }

  #baseKv({ phases: [{ from, to }] }: VoltageSensor): number {
    return this.#mapped.nodeKv[Math.max(from, to)];
  }

  #puPerVolt(sensor: VoltageSensor, ptRatio: number): number {
    return ptRatio / (1000 * this.#baseKv(sensor));
  }
}

function monitoredEnd(control: CapControl): number {
  const end = Math.round(control.given.terminal) - 1;
  return end >= 0 && end < control.monitored.terminals ? end : control.fail(`its element has no terminal ${end + 1}`);
}
