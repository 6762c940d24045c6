import { describe, expect, it } from 'vitest';
import { Csv, looksNumeric } from '../../src/formats/csv/index.js';

/** The numbers in the last column. */
function numbers(text: string) {
  const csv = new Csv(text, 'a.csv');
  const rows = csv.rows.filter(({ cells }) => looksNumeric(cells[cells.length - 1]));
  return rows.map((row) => csv.number(row, row.cells.length - 1));
}

describe('CSV', () => {
  it.each([
    'time,kw\n00:00,0.5\n01:00,1250\n02:00,2.25\n',
    'time;kw\n00:00;0,5\n01:00;1.250\n02:00;2,25',
    'time\tkw\n00:00\t0,5\n01:00\t1 250\n02:00\t2,25\n',
    'sep=|\ntime|kw\n00:00|0.5\n01:00|1,250.0\n02:00|2.25\n',
    'Feeder north; export, of May\n\ntime,kw,,\n,,,\n00:00, 0.5 ,,\n"01:00","1,250",,\n02:00,2.25,,\n',
    'Export, of May\ntime;kw\n00:00;0,5\n01:00;1250\n02:00;2,25\n',
    'time,kw\n00:00,"0,5"\n01:00,1250\n02:00,"2,25"\n',
    'tag,note,kw\na,x;y,0.5\nb,u;v,1250\nc,p;q,2.25\n',
    '00:00;0,5\n01:00;1250\n02:00;2,25\n',
    '0.5\n1.25e3\n2.25\n',
    'kw\n0,5\n1250\n2,25\n',
    '0  0.5\n1  1250\n2  2.25\n',
  ])('reads the same numbers from %j', (text) => {
    expect(numbers(text)).toEqual([0.5, 1250, 2.25]);
  });

  it('tells one column of decimal commas from two of whole numbers, or asks', () => {
    expect(numbers('0,5\n0,75\n1,1\n')).toEqual([0.5, 0.75, 1.1]);
    expect(numbers('0,50\n1,75\n2,80\n')).toEqual([50, 75, 80]);
    expect(numbers('p,q\n90,30\n70,25\n')).toEqual([30, 25]);
    expect(() => numbers('90,30\n70,25\n')).toThrow(/a\.csv:1: "90,30" may be one number or two/);
  });

  it('refuses a number with two readings, and text', () => {
    expect(() => numbers('t;kw\n1;987\n2;1.234\n')).toThrow(/a\.csv:3: "1.234" in column 2 may be 1.234 or 1234/);
    const csv = new Csv('t,kw\n1,n/a\n', 'a.csv');
    expect(() => csv.number(csv.rows[1], 1)).toThrow(/a\.csv:2: "n\/a" in column 2 is not a number/);
  });

  it('keeps quoted text whole, and counts its lines', () => {
    expect(new Csv('a,"b, ""c""\nd"\n\ne,f\n', 'a.csv').rows).toEqual([
      { line: 1, cells: ['a', 'b, "c"\nd'] },
      { line: 4, cells: ['e', 'f'] },
    ]);
    expect(() => new Csv('a,b\nc,"d\n', 'a.csv')).toThrow(/a\.csv:2: a quote is not closed/);
  });
});
