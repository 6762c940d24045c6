/** RegControl and CapControl, as the script gives them: in volts and amperes behind the instrument transformers. */
import type { CapacitorTrigger, PhaseChoice } from '../../../network/local-control.js';
import type { Choices, Value } from '../syntax/value.js';
import { Vocabulary } from '../syntax/vocabulary.js';
import { Capacitor } from './banks.js';
import { type CircuitElement, CircuitObject, type Connection, connectionOf, MAX_CONDUCTORS } from './object.js';
import { Transformer } from './transformer.js';

/** One phase, counted from 0, or a way to make one reading of all. */
export type SensedPhase = number | PhaseChoice;

const PHASE_CHOICES: Choices<PhaseChoice> = [
  [/^mi/, 'min', 'min'],
  [/^ma/, 'max', 'max'],
  [/^a/, 'mean', 'avg'],
];

function sensedPhaseOf(value: Value): SensedPhase {
  return /^[a-z]/.test(value.word()) ? value.choice(PHASE_CHOICES) : value.integer(1, MAX_CONDUCTORS) - 1;
}

export abstract class Control extends CircuitObject {
  #enabledAfterSolve = this.circuit.controlledSolve;
  #lastSolve = 0;

  /** The number of the last `solve` in which it acted, or 0. */
  get lastSolve(): number {
    const { controlledSolve } = this.circuit;
    return this.enabled && controlledSolve > this.#enabledAfterSolve ? controlledSolve : this.#lastSolve;
  }

  override enable(enabled: boolean): void {
    this.#lastSolve = this.lastSolve;
    this.#enabledAfterSolve = this.circuit.controlledSolve;
    super.enable(enabled);
  }
}

export class RegControl extends Control {
  static readonly className = 'regcontrol';
  static readonly properties = new Vocabulary(`transformer winding vreg band ptratio ctprim r x bus delay reversible
    revvreg revband revr revx tapdelay debugtrace maxtapchange inversetime tapwinding vlimit ptphase revthreshold
    revdelay revneutral eventlog remoteptratio tapnum reset ldc_z rev_z cogen basefreq enabled like`);

  readonly given = {
    winding: 1,
    tapwinding: 1,
    ptratio: 60,
    remoteptratio: 60,
    ctprim: 300,
    vlimit: 0,
    vreg: 120,
    band: 3,
    r: 0,
    x: 0,
    ldc_z: 0,
    delay: 15,
    tapdelay: 2,
    maxtapchange: 16,
    inversetime: false,
    revvreg: 120,
    revband: 3,
    revr: 0,
    revx: 0,
    rev_z: 0,
    revthreshold: 100,
    revdelay: 60,
    reversible: false,
    revneutral: false,
    cogen: false,
  };
  phase: SensedPhase = 0;
  /** Where it senses, if not at its own winding. */
  remoteBus: Connection | undefined;
  #transformer: Transformer | undefined;

  get transformer(): Transformer {
    return this.#transformer ?? this.fail('it names no transformer');
  }

  /** The winding that it senses or the one that it moves, counted from 0. */
  windingOf(property: 'winding' | 'tapwinding'): number {
    const winding = Math.round(this.given[property]) - 1;
    return this.transformer.windings.all[winding]
      ? winding
      : this.fail(`its transformer has no winding ${winding + 1}`);
  }

  override set(property: string, value: Value): void {
    super.set(property, value);
    const { given } = this;
    if (property === 'transformer') this.#transformer = this.circuit.named(Transformer, value);
    else if (property === 'winding') given.tapwinding = given.winding;
    else if (property === 'ptratio') given.remoteptratio = value.positive();
    else if (property === 'ptphase') this.phase = sensedPhaseOf(value);
    else if (property === 'bus') this.remoteBus = connectionOf(value);
    else if (property === 'tapnum') {
      const winding = this.transformer.windings.all[this.windingOf('tapwinding')];
      const { mintap, maxtap, numtaps } = winding;
      const tap = (mintap + maxtap) / 2 + (Math.round(value.number()) * (maxtap - mintap)) / (numtaps || Infinity);
      winding.tap = Math.max(mintap, Math.min(maxtap, tap));
    }
  }

  override copy(other: this): void {
    this.copyExcept(other, 'vlimit');
    this.#transformer = other.#transformer;
    this.phase = other.phase;
    this.remoteBus = other.remoteBus;
  }
}

const TRIGGERS: Choices<CapacitorTrigger['type']> = [
  [/^c/, 'current', 'current'],
  [/^v/, 'voltage', 'voltage'],
  [/^k/, 'reactive-power', 'kvar'],
  [/^t/, 'time', 'time'],
  [/^p/, 'power-factor', 'pf'],
];

export class CapControl extends Control {
  static readonly className = 'capcontrol';
  static readonly properties =
    new Vocabulary(`element terminal capacitor type ptratio ctratio onsetting offsetting delay
    voltoverride vmax vmin delayoff deadtime ctphase ptphase vbus eventlog usermodel userdata pctminkvar reset
    controlsignal basefreq enabled like`);

  readonly given = {
    terminal: 1,
    ptratio: 60,
    ctratio: 60,
    onsetting: 300,
    offsetting: 200,
    pctminkvar: 50,
    delay: 15,
    delayoff: 15,
    deadtime: 300,
    voltoverride: false,
    vmin: 115,
    vmax: 126,
  };
  type: CapacitorTrigger['type'] = 'current';
  phases: Record<'ptphase' | 'ctphase', SensedPhase> = { ptphase: 0, ctphase: 0 };
  /** Where the voltage override senses, if not at the monitored terminal. */
  overrideBus: Connection | undefined;
  #capacitor: Capacitor | undefined;
  #monitored: CircuitElement | undefined;

  get capacitor(): Capacitor {
    return this.#capacitor ?? this.fail('it names no capacitor');
  }

  get monitored(): CircuitElement {
    return this.#monitored ?? (this.type === 'time' ? this.capacitor : this.fail('it names no element to monitor'));
  }

  override set(property: string, value: Value): void {
    super.set(property, value);
    if (property === 'capacitor') this.#capacitor = this.circuit.named(Capacitor, value);
    else if (property === 'element') this.#monitored = this.circuit.element(value);
    else if (property === 'ptphase' || property === 'ctphase') this.phases[property] = sensedPhaseOf(value);
    else if (property === 'vbus') this.overrideBus = connectionOf(value);
    else if (property === 'usermodel') value.refuse('no program or library is ever run');
    else if (property === 'type') {
      this.type = value.choice(TRIGGERS);
      if (this.type === 'power-factor') Object.assign(this.given, { onsetting: 0.95, offsetting: -0.95 });
    }
  }

  override copy(other: this): void {
    this.copyExcept(other, 'delay', 'delayoff', 'deadtime');
    this.type = other.type;
    this.phases = { ...other.phases };
    this.overrideBus = other.overrideBus;
    this.#capacitor = other.#capacitor;
    this.#monitored = other.#monitored;
  }
}
