/** The options of `set` and `solve`. Those not mentioned below concern reports, plots and OpenDSS's own solver. */
import { EARTH_MODELS } from '../classes/line-geometry.js';
import { Load } from '../classes/load.js';
import type { Choices, Value } from '../syntax/value.js';
import { Vocabulary } from '../syntax/vocabulary.js';
import type { Circuit } from './circuit.js';

export const OPTIONS = new Vocabulary(`type element hour sec year frequency stepsize mode random number time class
  object circuit editor tolerance maxiterations h loadmodel loadmult normvminpu normvmaxpu emergvminpu emergvmaxpu %mean
  %stddev ldcurve %growth genkw genpf capkvar addtype allowduplicates zonelock ueweight lossweight ueregs lossregs
  voltagebases algorithm trapezoidal autobuslist controlmode tracecontrol genmult defaultdaily defaultyearly
  allocationfactors cktmodel pricesignal pricecurve terminal basefrequency harmonics maxcontroliter bus datapath
  keeplist reduceoption demandinterval %normal diverbose casename markercode nodewidth log recorder overloadreport
  voltexceptionreport cfactors showexport numallociterations defaultbasefrequency markswitches switchmarkercode
  daisysize marktransformers transmarkercode transmarkersize loadshapeclass earthmodel querylog markcapacitors
  markregulators markpvsystems markstorage capmarkercode regmarkercode pvmarkercode storemarkercode capmarkersize
  regmarkersize pvmarkersize storemarkersize neglectloady markfuses fusemarkercode fusemarkersize markreclosers
  reclosermarkercode reclosermarkersize registryupdate markrelays relaymarkercode relaymarkersize processtime totaltime
  steptime sampleenergymeters miniterations dssvisualizationtool keepload zmag seasonrating seasonsignal linetypes
  eventlogdefault longlinecorrection showreports numcpus numcores numactors activeactor cpu actorprogress parallel
  concatenatereports numanodes coverage num_subcircuits adiakoptics linkbranches usemylinkbranches allowforms
  allowprogressbar`);

const CONTROLS_ACT: Choices<boolean> = [
  [/^o/, false, 'off'],
  [/^[setm]/, true, 'static'],
];

export function setOption(circuit: Circuit, option: string, value: Value): void {
  switch (option) {
    case 'loadmult':
      circuit.loadMultiplier = value.number();
      break;
    case 'genmult':
      circuit.generationMultiplier = value.number();
      break;
    case 'voltagebases':
      circuit.voltageBasesKv = value.items().map((item) => item.positive());
      break;
    case 'earthmodel':
      circuit.earthModel = value.choice(EARTH_MODELS);
      break;
    case 'controlmode':
      circuit.controlsAct = value.choice(CONTROLS_ACT);
      break;
    case 'basefrequency':
    case 'defaultbasefrequency':
      circuit.frequencyHz = value.positive();
      break;
    case 'datapath':
      // Often a folder for reports, on the author's own machine.
      if (circuit.files.hasFolder(value)) circuit.files.enterFolder(value);
      else circuit.warn("datapath names no folder here, so paths start from the script's own", value.place);
      break;
    case 'mode':
      circuit.study = value.word().startsWith('s') ? undefined : value;
      break;
    case 'allocationfactors':
    case 'cfactors':
      for (const load of circuit.visit(Load, value.place)) {
        load.set(option.slice(0, -1), value);
        load.finishEdit();
      }
      break;
    default:
      if (changesLoadFlow(circuit, option, value)) value.refuse();
  }
}

function changesLoadFlow(circuit: Circuit, option: string, value: Value): boolean {
  if (option === 'frequency') return value.number() !== circuit.frequencyHz;
  // Loads grow from the second year on.
  if (option === 'year') return value.number() > 1;
  if (option === 'loadmodel') return value.word().startsWith('a');
  if (option === 'cktmodel') return value.word().startsWith('p');
  return option === 'longlinecorrection' && value.flag();
}
