/**
 * The controller that a device has of its own, and obeys when nothing commands it. Settings are per unit of the
 * network, with the instrument transformers' ratios already applied, so a balanced model's devices can have one too.
 */

export type LocalControl = RegulatorControl | CapacitorControl;

/** How one reading is made from several phases. A sensor on one phase lists that phase alone. */
export type PhaseChoice = 'min' | 'max' | 'mean';

/** The voltage between two nodes, or a node and GROUND, on each of some phases. */
export interface VoltageSensor {
  readonly phases: readonly { readonly from: number; readonly to: number }[];
  readonly choice: PhaseChoice;
}

/** Some conductors at one end of an element, whose current or power is measured. */
export interface Terminal {
  readonly element: number;
  readonly end: number;
  readonly conductors: readonly number[];
}

/** A regulator rests while the compensated voltage is within half of `widthPu` of `targetPu`. */
export interface Band {
  readonly targetPu: number;
  readonly widthPu: number;
  /** Line-drop compensation: the regulator holds |V − (r + jx)·I| for the current I that leaves it, … */
  readonly rPu?: number;
  readonly xPu?: number;
  /** … or, with this, |V| − z·|I|. */
  readonly zPu?: number;
}

export interface RegulatorControl {
  readonly kind: 'regulator';
  readonly device: number;
  /** How long the voltage must stay out of band before the first step, and the time between further steps. */
  readonly delaySeconds: number;
  readonly stepDelaySeconds: number;
  readonly sensor: VoltageSensor;
  readonly band: Band;
  /** What one step up adds to the sensed voltage. Negative where the tap is on the other side. */
  readonly puPerStep: number;
  /** The regulated side, with one conductor for each phase of `sensor`. Compensation and `reverse` need it. */
  readonly terminal?: Terminal;
  /** Shortens the delay as the voltage lies further out of band, down to a tenth. */
  readonly inverseTime?: boolean;
  /** The most steps between two load flows while the controls settle. */
  readonly maxStepsAtOnce?: number;
  /** The first house's protection: the regulator steps down while this voltage is too high, whatever its band says. */
  readonly ceiling?: { readonly sensor: VoltageSensor; readonly maxPu: number };
  readonly reverse?: ReverseFlow;
}

/** What a regulator does once more than `thresholdPu` has flowed backwards through it. */
export interface ReverseFlow {
  /** `regulate` holds its other side, `cogeneration` the same side to `band`, and `neutral` goes to position 0. */
  readonly mode: 'regulate' | 'cogeneration' | 'neutral';
  readonly thresholdPu: number;
  readonly delaySeconds: number;
  readonly band: Band;
}

export interface CapacitorControl {
  readonly kind: 'capacitor';
  readonly device: number;
  /** How long its trigger must last before a step closes, and before one opens. */
  readonly delaySeconds: number;
  readonly offDelaySeconds: number;
  /** How long it stays open, to discharge, before `delaySeconds` starts to count. */
  readonly deadTimeSeconds: number;
  readonly trigger: CapacitorTrigger;
  /** Closes an open bank below `minPu`, and opens a step above `maxPu`, whatever the trigger says. */
  readonly override?: { readonly sensor: VoltageSensor; readonly minPu: number; readonly maxPu: number };
}

/** A step closes below `on` and opens above `off` for a voltage or a power factor, and the other way for a flow. */
export type CapacitorTrigger = { readonly on: number; readonly off: number } & (
  | { readonly type: 'voltage'; readonly sensor: VoltageSensor }
  | { readonly type: 'current'; readonly terminal: Terminal; readonly choice: PhaseChoice }
  /** The reactive power into the terminal. */
  | { readonly type: 'reactive-power'; readonly terminal: Terminal }
  /** From 0 to 1 lagging, and on to 2 leading. The first step, and each later one, needs this much reactive power. */
  | {
      readonly type: 'power-factor';
      readonly terminal: Terminal;
      readonly firstStepPu: number;
      readonly laterStepPu: number;
    }
  /** Closed from the hour `on` until the hour `off`. */
  | { readonly type: 'time' }
);
