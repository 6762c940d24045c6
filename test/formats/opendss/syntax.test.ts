import { describe, expect, it } from 'vitest';
import { BASES, flowOf, read, SMALL } from './read.js';

const HEAD = 'new circuit.c bus1=head basekv=12.47\n';
const LINE = 'new line.l bus1=head bus2=end length=2\n';
const LOAD = 'new load.house bus1=end kv=12.47 kw=800 kvar=300\n';

describe('a script gives the same load flow with', () => {
  const withLoad = (...lines: string[]) => `${HEAD}${LINE}${lines.join('\n')}${BASES}`;
  const withKw = (kw: string) => withLoad(`new load.house bus1=end kv=12.47 kw=${kw} kvar=300`);
  const wrong = LOAD.replace('300', '1');
  const accented = `! Zürich, 20 °C\n${SMALL}${BASES}`;

  it.each<[string, string | Uint8Array]>([
    ['capitals', (SMALL + BASES).toUpperCase()],
    [
      'abbreviations',
      `n circuit.c bus=head basek=12.47\nn line.l bus1=head bus2=end len=2\n${LOAD}set voltageb=12.47\ncalcv`,
    ],
    ['positional values', withLoad('new load.house 3 end 12.47 800 kvar=300')],
    ['positions that go on from a name', withLoad('new load.house bus1=end 12.47 800 kvar=300')],
    ['commas, tabs and blanks around =', withLoad('new\tload.house, bus1 = end,kv= 12.47 ,\tkw =800 kvar=300')],
    ['no-break spaces', withLoad(LOAD.replaceAll(' ', '\u00a0'))],
    ['object=', withLoad(LOAD.replace('load.house', 'object="Load.House"'))],
    [
      '~, more and m',
      withLoad('new load.house', '~ bus1=end', '  ~kv=12.47', 'more kw=800', '! between', 'M kvar=300'),
    ],
    ['like=', withLoad(`${LOAD.trim().replace('house', 'model')} enabled=no`, 'new load.house like=model bus1=end')],
    ['edit', withLoad(wrong, 'edit load.house kvar=300')],
    ['select', withLoad(wrong, 'new loadshape.s', 'select load.house', '~ kvar=300')],
    ['batchedit', withLoad(wrong, 'batchedit load.^H.*e$ kvar=300', 'batchedit load.shop kvar=5')],
    ['class.name.property=', withLoad(wrong, 'Load.House.kW=800 kvar=300')],
    ['disable and enable', withLoad(LOAD, 'disable load.*', 'enable load.house')],
    ['open and close', withLoad(LOAD, 'open line.l term=2', 'close line.l 2')],
    ['variables', withLoad('var @bus=end @kw=(8 100 *)', 'new load.house bus1=@bus.1.2.3 kv=12.47 kw=@KW kvar=300')],
    ['comments', withLoad(`${LOAD.trim()}! kw=1`, '// edit load.house kw=2', '/* old', wrong, '*/', '/* one line */')],
    ['an earlier circuit that is cleared', `new circuit.old\nnew load.old bus1=sourcebus\nclear\n${SMALL}${BASES}`],
    [
      'reports and plots',
      withLoad(LOAD, 'solve', 'show voltages LN nodes', 'plot profile', 'export currents', 'summary'),
    ],
    [
      'meters and protection',
      withLoad(LOAD, 'new energymeter.m line.l 1', 'new monitor.m line.l mode=1', 'new fuse.f line.l 1 ratedcurrent=1'),
    ],
    ['a refused class that is disabled', withLoad(LOAD, 'new fault.f bus1=end r=0.1', 'disable fault.f')],
    ...['"800"', "'800'", '[800]', '{800}', '(800)', '8e2', '+800.', '.8E+03'].map((kw) => [`kw=${kw}`, withKw(kw)]),
    ...['(1600 2 /)', '{900 100 -}', '(20 sqr 2 *)', '"640000 sqrt"', '(2 5 ^ 25 *)', '(90 sin 800 *)'].map((kw) => [
      `kw=${kw}`,
      withKw(kw),
    ]),
    ['Windows line ends', (SMALL + BASES).replaceAll('\n', '\r\n')],
    ['old Mac line ends', (SMALL + BASES).replaceAll('\n', '\r')],
    ['a byte-order mark', `\ufeff${SMALL}${BASES}`],
    ['UTF-16', Buffer.from(`\ufeff${accented}`, 'utf16le')],
    ['Windows-1252', Buffer.from(accented, 'latin1')],
  ])('%s', (_, script) => {
    const values = flowOf(script);
    expect(values['load/house/p_mw']).toBeCloseTo(0.8, 9);
    expect(values).toMatchObject(flowOf(SMALL + BASES));
  });
});

describe('a line is the same with', () => {
  const X = 'xmatrix=[1|0.5 1|0.5 0.5 1] cmatrix=[0|0 0|0 0 0]';
  const sourceMw = (code: string, length: string) =>
    flowOf(`${HEAD}new linecode.k ${code}\nnew line.l head end linecode=k ${length}\n${LOAD}${BASES}`)[
      'source/source/p_mw'
    ];
  const plain = () => Number(sourceMw('units=mi r1=0.2 r0=0.5 x1=0.5 x0=2 c1=0 c0=0', 'length=1 units=mi'));

  it.each(['[.3|.1 .3|.1 .1 .3]', '(.3, .1, .1 | .1, .3, .1 | .1, .1, .3)', '".3 .1 .3 .1 .1 .3"'])(
    'rmatrix=%s',
    (r) => {
      expect(sourceMw(`units=mi rmatrix=${r} ${X}`, 'length=1')).toBeCloseTo(plain(), 9);
    },
  );

  it.each([
    '5.28 units=kft',
    '5280 units=ft',
    '63360 units=in',
    '1.609344 units=km',
    '1609.344 units=m',
    '160934.4 units=cm',
  ])('length=%s', (length) => {
    expect(sourceMw(`units=mi rmatrix=[.3|.1 .3|.1 .1 .3] ${X}`, `length=${length}`)).toBeCloseTo(plain(), 9);
  });
});

it('keeps the letters of a name, in lower case', () => {
  const { units } = read(Buffer.from(SMALL.replace('house', 'MÜHLE') + BASES, 'latin1'));
  expect(units.map(({ name }) => name)).toEqual(['mühle']);
});
