import { describe, expect, it } from 'vitest';
import { BASES, read, SMALL } from './read.js';

function expectRefusal(lines: string, cause: string) {
  const refusal = { name: 'InputError', place: { file: expect.stringMatching(/master\.dss$/), line: 4 } };
  expect(() => read(SMALL + lines + BASES)).toThrow(
    expect.objectContaining({ ...refusal, message: expect.stringContaining(cause) }),
  );
}

describe('what would change the load flow is refused by name, file and line:', () => {
  const CLASSES = 'isource fault autotrans indmach012 upfc vsconverter invcontrol expcontrol storagecontroller';

  it.each([
    ...CLASSES.split(' ').map((name) => [`new ${name}.x bus1=end`, `${name}.x: this class would change the load flow`]),
    ...['allocateloads', 'reduce', 'makeposseq', 'remove'].map((command) => [command, `"${command}" would change`]),
    ['set loadmodel=admittance', 'loadmodel=admittance'],
    ['set cktmodel=positive', 'cktmodel=positive'],
    ['set year=3', 'year=3'],
    ['solve frequency=180', 'frequency=180'],
    ['new generator.g bus1=end model=3', 'generator.g: model=3 is not supported'],
    ['new generator.g bus1=end usermodel=motor.dll', 'no program or library is ever run'],
    ['new pvsystem.p bus1=end balanced=yes', 'pvsystem.p: balanced=yes'],
    ['new storage.s bus1=end dispmode=price dischargetrigger=70', 'storage.s: only a fixed output'],
    ['new capacitor.c bus1=end numsteps=2 xl=[1 2]', 'capacitor.c: unequal steps'],
    ['new vsource.v bus1=end bus2=head', 'vsource.v: a source whose bus2 is not earthed'],
  ])('%s', expectRefusal);
});

describe('a mistake is named with its line:', () => {
  it.each([
    ['nwe load.b', '"nwe" is no OpenDSS command'],
    ['new laod.b', 'no class "laod"'],
    ['new load.b bus1=end kwatt=5', 'load.b: "kwatt" is unknown'],
    ['new load.house kw=5', 'already defined at'],
    ['new circuit.second', '"clear" must come first'],
    ['edit load.hous kw=5', 'no load of this name is defined before this line; did you mean "house"?'],
    ['new line.b end far linecode=absent', 'no linecode of this name'],
    ['edit load.house kw=5kW', 'kw=5kW: expected a finite number'],
    ['edit load.house kw=1,5', 'expected a power factor'],
    ['edit load.house kw=(8 / 2)', '"/" lacks an operand'],
    ['edit load.house kw=(1 0 /)', 'expected a finite number'],
    ['edit load.house kw=@absent', 'kw=@absent'],
    ['edit load.house kw=5,,kvar=2', 'OpenDSS would drop the rest of the line'],
    ['edit load.house conn=star', 'expected one of wye, delta'],
    ['edit load.house bus1=end.a', 'expected a bus'],
    ['edit line.l rmatrix=[1 2 3 4]', 'does not fit 3 phases'],
    ['new line.b end far length=0', 'line.b: its impedance is zero'],
    ['new load.b bus1=end.1.1 phases=1', 'both of its ends are on the same node'],
    ['new load.b bus1=end model=8', 'needs the seven values of zipv'],
    ['new regcontrol.r vreg=120', 'it names no transformer'],
    ['batchedit load.*( kw=1', 'no regular expression'],
  ])('%s', expectRefusal);

  it('a solution that stopped controls would keep, where there is none', () => {
    const lines = `new capacitor.c bus1=end
new capcontrol.c capacitor=c element=line.l
edit load.house kw=9e6 vminpu=0 vlowpu=0
solve
set controlmode=off`;
    expect(() => read(SMALL + lines)).toThrow(/master\.dss:7: .*has no solution/);
  });

  it('a file that is not the master script', () => {
    expect(() => read('new linecode.k r1=1')).toThrow(/master\.dss: it defines no circuit/);
    expect(() => read('\nnew line.l a b')).toThrow(/master\.dss:2: .*"new circuit\.NAME" must come first/);
  });
});

describe('a warning tells of', () => {
  it.each([
    [`solve mode=yearly${BASES}`, /:4: mode=yearly is passed over/],
    [`new capacitor.c bus1=end numsteps=2 kvar=[100 200]${BASES}`, /:4: .*every step has the first one's 100 kvar/],
    [`set datapath=C:\\Studies${BASES}`, /:4: datapath names no folder here/],
    ['', /sets no voltage bases/],
    ['set voltagebases=[69]\ncalcv', /no voltage base fits bus/],
  ])('%j', (lines, warning) => {
    expect(read(SMALL + lines).warnings).toEqual([expect.stringMatching(warning)]);
  });
});
