/** A voltage response r(v) as the function r/m of m = |U|², with its first two derivatives by m. */
import { type PowerTerm, responseAt, type VoltageResponse } from '../voltage-response.js';

/** The width over which a corner is rounded, on its side away from nominal voltage. */
export const ROUNDING_PU = 0.01;
const LEAST_JUMP = 1e-6;

/** The neighbouring segment's three values, while two are blended. */
const neighbour = new Float64Array(3);

/**
 * Beside a jump in its power a load can have two voltages, or none. Where the jump of P, or of Q, drives the voltage
 * further from nominal, it is moved towards nominal by the rounding's width. A limit at the jump is then kept at the
 * worst of these voltages, and so at all. `signs` are those of the powers that the load takes.
 */
export function withJumpsInset(response: VoltageResponse, signs: { p: number; q: number }): VoltageResponse {
  return response.flatMap((segment, k) => {
    const [corner, next] = [segment.upToPu, response[k + 1]];
    if (!next || Math.abs(corner - 1) <= ROUNDING_PU) return segment;
    const inset = corner + Math.sign(1 - corner) * ROUNDING_PU;
    if (inset <= (response[k - 1]?.upToPu ?? 0) || inset >= next.upToPu) return segment;
    const [below, above] = [responseAt([segment], corner), responseAt([next], corner)];
    // Taking less above a corner than below it pushes the voltage away from the corner, on either side.
    const [fallOfP, fallOfQ] = [signs.p * (below.p - above.p), signs.q * (below.q - above.q)];
    if (Math.max(fallOfP, fallOfQ) <= LEAST_JUMP) return segment;
    if (Math.min(fallOfP, fallOfQ) >= -LEAST_JUMP) return { ...segment, upToPu: inset };
    const [inner, outer] = corner > 1 ? [segment, next] : [next, segment];
    const worst = { p: (fallOfP > 0 ? outer : inner).p, q: (fallOfQ > 0 ? outer : inner).q };
    return [
      { ...segment, upToPu: Math.min(corner, inset) },
      { ...worst, upToPu: Math.max(corner, inset) },
    ];
  });
}

export function segmentAt(response: VoltageResponse, v: number): number {
  let segment = 0;
  while (segment + 1 < response.length && v > response[segment].upToPu) segment++;
  return segment;
}

/** Writes Σ c·vᵉ / m and its two derivatives, given 1/m. Each term is a power e/2 − 1 of m. */
export function sumTerms(sum: readonly PowerTerm[], v: number, inverse: number, out: Float64Array, at: number): void {
  let value = 0;
  let slope = 0;
  let curvature = 0;
  for (let k = 0; k < sum.length; k++) {
    const { coefficient, exponent } = sum[k];
    const term = coefficient * (exponent === 0 ? 1 : exponent === 1 ? v : exponent === 2 ? v * v : v ** exponent);
    const power = exponent / 2 - 1;
    value += term;
    slope += power * term;
    curvature += power * (power - 1) * term;
  }
  out[at] = value * inverse;
  out[at + 1] = slope * inverse * inverse;
  out[at + 2] = curvature * inverse * inverse * inverse;
}

/**
 * Turns the three values at `at` into those of n + θ·(own − n), for the neighbour n = `sum`. θ rises smoothly from 0 to
 * 1 with u = (v − corner) / width, where the width is negative below the corner.
 */
export function blendTerms(
  sum: readonly PowerTerm[],
  v: number,
  inverse: number,
  corner: number,
  width: number,
  out: Float64Array,
  at: number,
): void {
  sumTerms(sum, v, inverse, neighbour, 0);
  const u = (v - corner) / width;
  const du = (0.5 * v * inverse) / width;
  const theta = u * u * (3 - 2 * u);
  const slope = 6 * u * (1 - u) * du;
  const curvature = (6 - 12 * u) * du * du - 0.5 * inverse * slope;
  const apart = out[at] - neighbour[0];
  const apartSlope = out[at + 1] - neighbour[1];
  out[at] = neighbour[0] + theta * apart;
  out[at + 1] = neighbour[1] + theta * apartSlope + slope * apart;
  out[at + 2] = neighbour[2] + theta * (out[at + 2] - neighbour[2]) + 2 * slope * apartSlope + curvature * apart;
}
