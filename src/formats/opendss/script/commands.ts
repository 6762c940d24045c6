import { Vocabulary } from '../syntax/vocabulary.js';

/** Those that the interpreter does not carry out, and that are not refused, make reports and plots. */
export const COMMANDS = new Vocabulary(`new edit more m ~ select save show solve enable disable plot reset compile set
  dump open close // redirect help quit ? next panel sample clear about calcvoltagebases setkvbase buildy get init
  export fileedit voltages currents powers seqvoltages seqcurrents seqpowers losses phaselosses cktlosses allocateloads
  formedit totals capacity classes userclasses zsc zsc10 zscrefresh ysc puvoltages varvalues varnames buscoords
  makebuslist makeposseq reduce interpolate alignfile top rotate vdiff summary distribute di_plot comparecases
  yearlycurves cd visualize closedi doscmd estimate reconductor _initsnap _solvenocontrol _samplecontrols
  _docontrolactions _showcontrolqueue _solvedirect _solvepflow addbusmarker uuids setloadandgenkv cvrtloadshapes
  nodediff rephase setbusxy updatestorage obfuscate latlongcoords batchedit pstcalc variable reprocessbuses
  clearbusmarkers relcalc var cleanup finishtimestep nodelist connect disconnect remove calcincmatrix calcincmatrix_o
  refine_buslevels calclaplacian exportoverloads exportvviolations zsc012 allpceatbus allpdeatbus totalpowers giscoords
  clearall comhelp newactor wait solveall abort clone`);

const CHANGES_LOAD_FLOW = 'would change the load flow, and is not supported';
const SAVE_FIRST = `${CHANGES_LOAD_FLOW}; run it in OpenDSS, and read what "save circuit" then writes`;

/** Why each is refused. */
export const REFUSED_COMMANDS: ReadonlyMap<string, string> = new Map([
  ['doscmd', 'would run a program, which a script may not do here'],
  ['newactor', 'would start a second circuit, and a model is one'],
  ...'allocateloads estimate capacity makeposseq reduce remove reconductor setloadandgenkv obfuscate'
    .split(' ')
    .map((command) => [command, SAVE_FIRST] as const),
]);
