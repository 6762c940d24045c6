/** Every class of OpenDSS, by what we do with it. */
import { Vocabulary } from '../syntax/vocabulary.js';
import { Capacitor, Reactor } from './banks.js';
import { CapControl, RegControl } from './controls.js';
import { Generator } from './generator.js';
import { PvSystem, Storage } from './inverters.js';
import { Line } from './line.js';
import { LineCode } from './line-code.js';
import { LineGeometry, LineSpacing } from './line-geometry.js';
import { Load } from './load.js';
import { CircuitObject, type DssClass, DssObject } from './object.js';
import { PROTECTION_CLASSES } from './protection.js';
import { LoadShape, XyCurve } from './shapes.js';
import { Source } from './source.js';
import { Transformer, TransformerCode } from './transformer.js';
import { ConcentricNeutralCable, TapeShieldedCable, WireData } from './wires.js';

const READ: readonly DssClass[] = [
  ...[Source, Line, LineCode, LineGeometry, LineSpacing, WireData, ConcentricNeutralCable, TapeShieldedCable],
  ...[Transformer, TransformerCode, Capacitor, Reactor, Load, Generator, PvSystem, Storage],
  ...[RegControl, CapControl, LoadShape, XyCurve],
];

const PASSED_OVER = 'monitor energymeter sensor spectrum tcc_curve tshape priceshape growthshape dynamicexp';

const REFUSED = `isource vccs fault autotrans indmach012 windgen upfc vsconverter gicsource gicline gictransformer
  invcontrol expcontrol storagecontroller gendispatcher upfccontrol espvlcontrol`;

/** Has no bearing on a load flow. */
export class PassedOver extends DssObject {
  readonly given = {};
}

/** Would change the load flow, unless the script disables it. */
export class Unsupported extends CircuitObject {
  readonly given = {};
}

const ENABLED_ONLY = new Vocabulary('enabled');

function classesOf(names: string, base: typeof PassedOver): DssClass[] {
  return names.split(/\s+/).map(
    (name) =>
      class extends base {
        static readonly className = name;
        static readonly properties = ENABLED_ONLY;
      },
  );
}

export const CLASSES: ReadonlyMap<string, DssClass> = new Map(
  [...READ, ...PROTECTION_CLASSES, ...classesOf(PASSED_OVER, PassedOver), ...classesOf(REFUSED, Unsupported)].map(
    (type) => [type.className, type],
  ),
);
