/** A line's impedance and capacitance from where its conductors lie. Lengths are in metres, and results per metre. */
import {
  add,
  type Complex,
  complex,
  invert,
  logarithm,
  type Matrix,
  mapMatrix,
  matrixOf,
  multiply,
  ONE,
  polar,
  reciprocal,
  reduce,
  scale,
  ZERO,
} from './complex.js';

const MU_0 = 12.56637e-7;
const EPSILON_0 = 8.854e-12;

export type EarthModel = 'carson' | 'fullcarson' | 'deri';

export interface Earth {
  readonly model: EarthModel;
  readonly resistivityOhmM: number;
  readonly frequencyHz: number;
}

export interface Wire {
  readonly acOhms: number;
  readonly dcOhms: number;
  readonly gmr: number;
  /** The radius that sets its capacitance. */
  readonly radius: number;
  readonly screen?: Screen;
}

/** A cable's concentric neutral or tape shield, earthed all along, with the insulation inside it. */
export interface Screen {
  readonly ohms: number;
  readonly gmr: number;
  readonly radius: number;
  /** Absent for a tape. */
  readonly strands?: number;
  /** εᵣ / ln(outer / inner radius) of the insulation. */
  readonly insulation: number;
}

export interface Conductor {
  readonly wire: Wire;
  readonly x: number;
  readonly height: number;
}

export interface LineConstants {
  readonly impedance: Matrix;
  readonly shunt: Matrix;
}

/** The first `kept` conductors remain; the others are earthed. Cables are among the first `phases`. */
export function lineConstants(
  conductors: readonly Conductor[],
  phases: number,
  kept: number,
  earth: Earth,
): LineConstants {
  const cables = conductors.slice(0, phases).filter(({ wire }) => wire.screen);
  let impedance = impedanceMatrix(conductors, cables, earth);
  while (impedance.length > kept) impedance = reduce(impedance, impedance.length - 1);
  const insulation = (i: number): Complex => complex(i < phases ? (conductors[i].wire.screen?.insulation ?? 0) : 0);
  const capacitance =
    cables.length > 0 ? matrixOf(kept, (i, j) => (i === j ? insulation(i) : ZERO)) : invert(potentials(conductors));
  const siemens = 2 * Math.PI * EPSILON_0 * 2 * Math.PI * earth.frequencyHz;
  return { impedance, shunt: matrixOf(kept, (i, j) => complex(0, siemens * capacitance[i][j].re)) };
}

function distance(a: Conductor, b: Conductor): number {
  return Math.hypot(a.x - b.x, a.height - b.height);
}

/** Maxwell's potential coefficients, times 2πε₀. */
function potentials(conductors: readonly Conductor[]): Matrix {
  return matrixOf(conductors.length, (i, j) => {
    const [a, b] = [conductors[i], conductors[j]];
    return complex(Math.log(Math.hypot(a.x - b.x, a.height + b.height) / (i === j ? a.wire.radius : distance(a, b))));
  });
}

/** Over the conductors, and then the cables' screens. */
function impedanceMatrix(conductors: readonly Conductor[], cables: readonly Conductor[], earth: Earth): Matrix {
  const all = [...conductors, ...cables];
  const screenAt = (i: number): Screen | undefined => (i < conductors.length ? undefined : all[i].wire.screen);
  const meanDistance = (i: number, j: number): number => {
    const screen = screenAt(Math.max(i, j));
    if (i === j) return (screen ?? all[i].wire).gmr;
    if (screen && all[i] === all[j]) return screen.radius;
    const between = distance(all[i], all[j]);
    if (!screen?.strands || screenAt(Math.min(i, j))) return between;
    return between * (1 - (screen.radius / between) ** screen.strands) ** (1 / screen.strands);
  };
  return mapMatrix(
    matrixOf(all.length, (i, j) => earthReturn(all[i], all[j], earth)),
    (returned, i, j) => {
      const ohms = i === j ? (screenAt(i)?.ohms ?? resistance(all[i].wire, earth)) : 0;
      return add(returned, complex(ohms, -earth.frequencyHz * MU_0 * Math.log(meanDistance(i, j))));
    },
  );
}

/** With Deri's earth OpenDSS takes the skin effect of a solid wire from its DC resistance. */
function resistance({ acOhms, dcOhms }: Wire, { model, frequencyHz }: Earth): number {
  if (model !== 'deri') return acOhms;
  const depths = Math.sqrt((frequencyHz * MU_0) / dcOhms);
  const argument = complex(depths, depths);
  const ratio = Math.SQRT2 * depths > 35 ? ONE : multiply(bessel(0, argument), reciprocal(bessel(1, argument)));
  return ((ratio.re - ratio.im) * dcOhms * depths) / 2;
}

/** The modified Bessel function I₀ or I₁, by its series. */
function bessel(order: 0 | 1, z: Complex): Complex {
  const quarterSquare = scale(multiply(z, z), 1 / 4);
  let term = order === 0 ? ONE : scale(z, 1 / 2);
  let sum = term;
  for (let k = 1; k < 80; k++) {
    term = scale(multiply(term, quarterSquare), 1 / (k * (k + order)));
    sum = add(sum, term);
  }
  return sum;
}

function earthReturn(a: Conductor, b: Conductor, { model, resistivityOhmM: rho, frequencyHz: f }: Earth): Complex {
  const omega = 2 * Math.PI * f;
  const heights = Math.abs(a.height) + Math.abs(b.height);
  const across = a.x - b.x;
  if (model === 'carson') return complex((omega * MU_0) / 8, f * MU_0 * Math.log(658.5 * Math.sqrt(rho / f)));
  if (model === 'deri') {
    // The image lies below a plane at the complex depth √(ρ / jωμ₀).
    const down = add(complex(heights), polar(2 * Math.sqrt(rho / (omega * MU_0)), -Math.PI / 4));
    return multiply(complex(0, (f * MU_0) / 2), logarithm(add(multiply(down, down), complex(across * across))));
  }
  const toImage = Math.hypot(heights, across);
  const { re, im } = carsonSeries(2.8099e-3 * toImage * Math.sqrt(f / rho), Math.acos(heights / toImage));
  return scale(complex(re, im + Math.log(toImage) / 2), (omega * MU_0) / Math.PI);
}

/** Carson's P + jQ, to the fourth power of k. */
function carsonSeries(k: number, theta: number): Complex {
  const [b1, b2] = [1 / (3 * Math.SQRT2), 1 / 16];
  const [b3, b4] = [b1 / 15, b2 / 24];
  const c2 = 1.3659315;
  const plain = (n: number): number => k ** n * Math.cos(n * theta);
  const logged = (n: number, c: number): number => (c - Math.log(k)) * plain(n) + k ** n * theta * Math.sin(n * theta);
  const p = Math.PI / 8 - b1 * plain(1) + b2 * logged(2, c2) + b3 * plain(3) - (Math.PI / 4) * b4 * plain(4);
  const q = Math.log(1.85138 / k) / 2 + b1 * plain(1) - (Math.PI / 4) * b2 * plain(2) + b3 * plain(3);
  return complex(p, q - b4 * logged(4, c2 + 1 / 4 + 1 / 6));
}
