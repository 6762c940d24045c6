/** Fuse, Relay, Recloser and SwtControl. They never trip here, but one that the script leaves open is open. */
import type { Choices, Value } from '../syntax/value.js';
import { Vocabulary } from '../syntax/vocabulary.js';
import { type CircuitElement, CircuitObject, type DssClass } from './object.js';

const IS_OPEN: Choices<boolean> = [
  [/^[ot]/, true, 'open'],
  [/^c/, false, 'closed'],
];

const GUARDED = 'monitoredobj monitoredterm switchedobj switchedterm';

class Protection extends CircuitObject {
  readonly given = {};
  #switched: Value | undefined;
  #terminal: Value | undefined;
  /** A state for each phase, or one for all, that this edit gives. */
  #opens: boolean[] = [];

  override set(property: string, value: Value): void {
    super.set(property, value);
    if (property === 'monitoredobj' || property === 'switchedobj') this.#switched = value;
    else if (property === 'monitoredterm' || property === 'switchedterm') this.#terminal = value;
    else if (property === 'state' || property === 'action')
      this.#opens = value.items().map((item) => item.choice(IS_OPEN));
  }

  override copy(other: this): void {
    this.#switched = other.#switched;
    this.#terminal = other.#terminal;
  }

  override finishEdit(): void {
    const opens = this.#opens.splice(0);
    if (opens.length === 0 || !this.enabled) return;
    const element: CircuitElement = this.circuit.element(this.#switched ?? this.fail('it names no element to switch'));
    const terminal = (this.#terminal?.integer(1, element.terminals) ?? 1) - 1;
    for (const [phase, isOpen] of opens.slice(0, element.phases).entries()) {
      element.operate(terminal, isOpen, opens.length > 1 ? phase : undefined);
    }
  }
}

function protectionClass(name: string, properties: string): DssClass {
  return class extends Protection {
    static readonly className = name;
    static readonly properties = new Vocabulary(`${properties} basefreq enabled like`);
  };
}

export const PROTECTION_CLASSES: readonly DssClass[] = [
  protectionClass('swtcontrol', 'switchedobj switchedterm action lock delay normal state reset'),
  protectionClass('fuse', `${GUARDED} fusecurve ratedcurrent delay action normal state`),
  protectionClass(
    'recloser',
    `${GUARDED} numfast phasefast phasedelayed groundfast grounddelayed phasetrip groundtrip phaseinst groundinst reset
    shots recloseintervals delay action tdphfast tdgrfast tdphdelayed tdgrdelayed normal state`,
  ),
  protectionClass(
    'relay',
    `${GUARDED} type phasecurve groundcurve phasetrip groundtrip tdphase tdground phaseinst groundinst reset shots
    recloseintervals delay overvoltcurve undervoltcurve kvbase 47%pickup 46baseamps 46%pickup 46isqt variable overtrip
    undertrip breakertime action z1mag z1ang z0mag z0ang mphase mground eventlog debugtrace distreverse normal state
    doc_tiltanglelow doc_tiltanglehigh doc_tripsettinglow doc_tripsettinghigh doc_tripsettingmag doc_delayinner
    doc_phasecurveinner doc_phasetripinner doc_tdphaseinner doc_p1blocking`,
  ),
];
