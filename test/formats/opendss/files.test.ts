import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { scratch } from '../../support/scratch.js';
import { BASES, flowOf, read, readFile, SMALL } from './read.js';

const setKw = (kw: number) => `edit load.house kw=${kw}`;
const kwAfter = (lines: string, files: Record<string, string>) =>
  Math.round(1000 * Number(flowOf(SMALL + lines + BASES, files)['load/house/p_mw']));

describe('a redirect', () => {
  it.each(['Parts/My Loads.dss', 'parts\\MY LOADS.DSS', '.\\Parts\\..\\parts\\my loads'])('finds "%s"', (path) => {
    expect(kwAfter(`redirect "${path}"`, { 'Parts/My Loads.dss': setKw(5) })).toBe(5);
  });

  it("starts from its own file's folder, and returns from there, which compile does not", () => {
    const files = {
      'a/first.dss': 'redirect next.dss',
      'a/next.dss': setKw(1),
      'a/last.dss': setKw(2),
      'last.dss': setKw(3),
    };
    expect(kwAfter('redirect a/first.dss', files)).toBe(1);
    expect(kwAfter('redirect a/first.dss\nredirect last.dss', files)).toBe(3);
    expect(kwAfter('compile (a/first.dss)\nredirect last.dss', files)).toBe(2);
    expect(kwAfter('set datapath=a\nredirect last.dss', files)).toBe(2);
    expect(kwAfter('cd a\nredirect last.dss', files)).toBe(2);
  });

  it('puts an error in the file that holds it', () => {
    expect(() => read(`${SMALL}redirect b.dss`, { 'b.dss': '\n\nnew load.b kw=x' })).toThrow(/b\.dss:3: load\.b: kw=x/);
  });

  it.each([
    ['gone.dss', /master\.dss:4: redirect gone\.dss: there is no such file in /],
    ['C:\\Feeders\\a.dss', /master\.dss:4: .*make the path relative to the script/],
    ['folder', /master\.dss:4: .*no such file/],
    ['folder/back.dss', /back\.dss:1: .*would never end/],
  ])('to %s is refused', (path, message) => {
    expect(() => read(`${SMALL}redirect ${path}`, { 'folder/back.dss': 'redirect ../MASTER.dss' })).toThrow(message);
  });
});

describe('a data file', () => {
  const profileOf = (properties: string, files) =>
    read(`${SMALL}new loadshape.s ${properties}\nload.house.daily=s${BASES}`, files).profiles[0];
  const packed = (numbers: Float32Array | Float64Array) => new Uint8Array(numbers.buffer);

  it.each([
    ['mult=(file=a.csv)', '0.5\r\n1\r\n\r\n0.25\r\n'],
    ['mult=[file=A.CSV, col=2, header=yes]', 'time,p\n1,0.5\n2,1\n3,0.25'],
    ['csvfile=a.csv action=normalize', '20\n40\n10'],
    ['npts=3 csvfile=a.csv', '0.5\n1\n0.25\n9'],
    ['sngfile=a.csv', packed(Float32Array.of(0.5, 1, 0.25))],
    ['mult=(dblfile=a.csv)', packed(Float64Array.of(0.5, 1, 0.25))],
  ])('gives a shape by %s', (properties, content) => {
    const profile = profileOf(`minterval=30 ${properties}`, { 'a.csv': content });
    expect(profile).toEqual({ name: 's', hours: [0.5, 1, 1.5], p: [0.5, 1, 0.25] });
  });

  it('has its own line named where a number is wrong', () => {
    expect(() => profileOf('csvfile=a.csv', { 'a.csv': '1\nn/a' })).toThrow(/a\.csv:2: expected a number in column 1/);
  });

  it('places the buses', () => {
    const { buses } = read(`${SMALL}buscoords xy.csv${BASES}`, {
      'xy.csv': 'bus,x,y\nHEAD, 1, 2\nend 3.5 -4\nother,0,0',
    });
    const placed = buses.flatMap(({ name, position }) => (position ? [{ name, ...position }] : []));
    expect(placed).toEqual([
      { name: 'head', x: 1, y: 2 },
      { name: 'end', x: 3.5, y: -4 },
    ]);
  });
});

describe('a script', () => {
  it('writes no file', () => {
    const path = scratch();
    const writers = [
      `export voltages "${path('v.csv')}"`,
      `save circuit dir="${path('saved')}"`,
      'show losses',
      'dump',
      'alignfile master.dss',
      'fileedit master.dss',
      `distribute file="${path('d.dss')}"`,
      'set demandinterval=yes tracecontrol=yes recorder=yes',
      'new loadshape.s npts=2 mult=[1 2] action=dblsave',
    ];
    const own = scratch({ 'master.dss': SMALL + writers.join('\n') + BASES });
    expect(readFile(own('master.dss')).units).toHaveLength(1);
    expect([readdirSync(path()), readdirSync(own())]).toEqual([[], ['master.dss']]);
  });

  it('runs no program', () => {
    const path = scratch();
    expect(() => read(`${SMALL}DOScmd touch ${path('ran')}`)).toThrow(/master\.dss:4: "doscmd" would run a program/);
    expect(readdirSync(path())).toEqual([]);
  });
});

describe('the limit', () => {
  const chain = (count: number, link: (next: string) => string) =>
    Object.fromEntries(
      Array.from({ length: count }, (_, k) => [`${k}.dss`, k + 1 < count ? link(`${k + 1}.dss`) : setKw(7)]),
    );

  it('on nesting is 50 redirects', () => {
    const link = (next: string) => `redirect ${next}`;
    expect(kwAfter('redirect 0.dss', chain(50, link))).toBe(7);
    expect(() => kwAfter('redirect 0.dss', chain(51, link))).toThrow(/49\.dss:1: .*deeper than the limit of 50/);
  });

  it('on bytes stops redirects that double at each level', () => {
    const files = chain(40, (next) => `redirect ${next}\nredirect ${next}\n!${' '.repeat(2 ** 20)}`);
    expect(() => kwAfter('redirect 0.dss', files)).toThrow(/\.dss:\d: .*more than the limit of 256 MiB/);
  });

  it.each([
    ['a variable', `var @a=${'1'.repeat(1_000_001)}`, /:4: .*limit of 1000000 characters/],
    ['phases', 'new line.wide phases=1e9', /:4: .*from 1 to 50/],
    ['windings', 'new transformer.t windings=1e9', /:4: .*from 2 to 10/],
    ['steps', 'new capacitor.c numsteps=1e9', /:4: .*from 1 to 1000/],
    ['repeated allocation', 'set allocationfactors=1\n'.repeat(50_000), /limit of 10000000 objects/],
    ['batch edits', 'disable load.*\n'.repeat(50_000), /limit of 10000000 objects/],
  ])('on %s is named', (_, lines, message) => {
    expect(() => read(SMALL + lines)).toThrow(message);
  });

  it("on a pattern's time stops one that backtracks for ever", () => {
    const script = `${SMALL}new load.${'a'.repeat(60)}_ bus1=end\nbatchedit load.^(a+)+$ kw=1`;
    expect(() => read(script)).toThrow(/:5: .*takes too long to match/);
  });
});
