/** A four-bus MATPOWER case of our own, for tests to vary. */
export const BUSES = [
  '1 3 0 0 0 0 1 1 0 66 1 1.08 0.92',
  '2 2 8 3 0 0 1 1 0 66 1 1.08 0.92',
  '3 1 26 9 0 6 1 1 0 66 1 1.08 0.92',
  '4 1 7 2 0 0 1 1 0 11 1 1.08 0.92',
];
export const GENERATORS = ['1 0 0 50 -50 1.03 100 1 90 0', '2 14 0 20 -10 1.02 100 1 30 0'];
export const BRANCHES = [
  '1 2 0.03 0.09 0.01 0 0 0 0 0 1',
  '1 3 0.05 0.16 0.02 0 0 0 0 0 1',
  '2 3 0.04 0.11 0.01 0 0 0 0 0 1',
  '3 4 0.01 0.3 0 0 0 0 0.98 0 1',
];

/** The first bus is on line 5, and `after` starts on line 20 unless rows are added. */
export function smallCase({ bus = BUSES, gen = GENERATORS, branch = BRANCHES, after = '' } = {}) {
  const table = (name: string, rows: string[]) => `mpc.${name} = [\n${rows.map((row) => `  ${row};\n`).join('')}];\n`;
  const head = "function mpc = small\nmpc.version = '2';\nmpc.baseMVA = 100;\n";
  return `${head}${table('bus', bus)}${table('gen', gen)}${table('branch', branch)}${after}\n`;
}

const { bus, gen, branch } = { bus: BUSES, gen: GENERATORS, branch: BRANCHES };

/** Networks that are written awkwardly, and are electrically the plain one. */
export const SAME_NETWORK: Record<string, string> = {
  'several units on a bus': smallCase({
    gen: [gen[0], '2 9 0 12 -6 1.02 100 1 20 0', '1 3 0 0 0 1.03 100 1 5 0', '2 5 0 8 -4 1.02 100 1 10 0'],
  }),
  'unlimited reactive power': smallCase({ gen: ['1 0 0 Inf -Inf 1.03 100 1 Inf -Inf', gen[1]] }),
  'units out of service': smallCase({
    bus: bus.with(3, '4 2 7 2 0 0 1 1 0 11 1 1.08 0.92'),
    gen: [...gen, '2 40 9 20 -10 0.9 100 0 50 0', '4 5 0 5 -5 1.07 100 0 9 0'],
  }),
  'an isolated bus': smallCase({
    bus: [...bus, '5 4 30 10 0 5 1 0 0 11 1 1.08 0.92'],
    branch: [...branch, '4 5 0.1 0.1 0 0 0 0 1 0 1'],
  }),
  'a dead island': smallCase({
    bus: [...bus, '5 2 3 1 0 0 1 1 0 11 1 1.08 0.92', '6 1 2 1 0 2 1 1 0 11 1 1.08 0.92'],
    gen: [...gen, '5 4 0 5 -5 1 100 1 9 0'],
    branch: [...branch, '4 5 0.1 0.1 0 0 0 0 0 0 0', '5 6 0.1 0.1 0 0 0 0 1 0 1'],
  }),
  'a branch without impedance': smallCase({
    bus: [...bus.with(3, '4 1 0 0 0 0 1 1 0 11 1 1.08 0.92'), '5 1 7 2 0 0 1 1 0 11 1 1.08 0.92'],
    branch: [...branch, '4 5 0 0 0 0 0 0 0 0 1'],
  }),
  'a negative impedance in series': smallCase({
    bus: [...bus, '5 1 0 0 0 0 1 1 0 11 1 1.5 0.5'],
    branch: [...branch.with(3, '3 5 0.015 0.36 0 0 0 0 0.98 0 1'), '5 4 -0.005 -0.06 0 0 0 0 0 0 1'],
  }),
  'a 150° transformer from a flat start': smallCase({ branch: branch.with(3, '3 4 0.01 0.3 0 0 0 0 0.98 150 1') }),
  'bus numbers in any order': smallCase({
    bus: [bus[3].replace(/^4/, '7'), bus[2].replace(/^3/, '90210'), bus[1], bus[0]],
    branch: branch.map((row) => row.replace(/^(\d) 3 /, '$1 90210 ').replace(/^3 4/, '90210 7')),
  }),
};
