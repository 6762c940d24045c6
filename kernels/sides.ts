/** The loops of src/pdipm/sides.ts, which has the equations. `count` is the number of sides in use. */
import { Doubles, Ints } from './arrays';

/** Bounds the weight of a side, and so the digits that the Newton system loses to it. */
const LEAST_COMPLIANCE = 1e-12;
/** A product counts as central within this factor of μ. */
const CENTRAL_WITHIN = 10;

declare const rowCount: i32;
declare const rows: Doubles;
declare const rowMultipliers: Doubles;
declare const rowWeights: Doubles;
/** Each row's share of the right-hand side, and then its change. */
declare const byRow: Doubles;

declare const index: Ints;
declare const bound: Doubles;
declare const penalty: Doubles;
declare const s: Doubles;
declare const t: Doubles;
declare const z: Doubles;
declare const h: Doubles;
declare const weight: Doubles;
/** 1/z and 1/v of each side, and s/z and t/v, as last measured. */
declare const inverses: Doubles;
declare const compliances: Doubles;
/** s* and t* of each side, and those that `recentre` replaced. */
declare const aims: Doubles;
declare const earlierAims: Doubles;
declare const ds: Doubles;
declare const dt: Doubles;
declare const dz: Doubles;
/** What a function finds, where that is more than one number. */
declare const results: Doubles;

function signOf(side: i32): f64 {
  return f64(1 - 2 * (side & 1));
}

/** Results: the gap, the residual, the penalties' cost and the largest multiplier. */
export function measure(count: i32): void {
  let gap: f64 = 0;
  let residual: f64 = 0;
  let penaltyCost: f64 = 0;
  let largest: f64 = 0;
  rowMultipliers.clear(rowCount);
  rowWeights.clear(rowCount);
  for (let k = 0; k < count; k++) {
    const row = index[k] >> 1;
    const sign = signOf(index[k]);
    const slack = s[k];
    const excess = t[k];
    const multiplier = z[k];
    const v = penalty[k] - multiplier;
    const value = sign * rows[row] - bound[k];
    const inverse = f64x2.div(f64x2.splat(1), f64x2(multiplier, v));
    const compliance = f64x2.mul(f64x2(slack, excess), inverse);
    const own = 1 / (f64x2.extract_lane(compliance, 0) + f64x2.extract_lane(compliance, 1) + LEAST_COMPLIANCE);
    h[k] = value;
    weight[k] = own;
    inverses.setPair(2 * k, inverse);
    compliances.setPair(2 * k, compliance);
    rowWeights[row] += own;
    rowMultipliers[row] += sign * multiplier;
    gap += slack * multiplier + excess * v;
    penaltyCost += excess * penalty[k];
    const error = abs(value + slack - excess);
    if (error > residual) residual = error;
    if (multiplier > largest) largest = multiplier;
  }
  results[0] = gap;
  results[1] = residual;
  results[2] = penaltyCost;
  results[3] = largest;
}

export function aim(count: i32, mu: f64, share: f64): void {
  for (let k = 0; k < count; k++) {
    const products = share === 0 ? f64x2.splat(mu) : f64x2(mu - share * dz[k] * ds[k], mu + share * dz[k] * dt[k]);
    aims.setPair(2 * k, f64x2.mul(products, inverses.pair(2 * k)));
  }
}

export function holdProducts(count: i32): void {
  for (let k = 0; k < count; k++) {
    h[k] = signOf(index[k]) * rows[index[k] >> 1] - bound[k];
    aims.setPair(2 * k, f64x2(s[k], t[k]));
  }
}

export function recentre(count: i32, mu: f64, primal: f64, dual: f64): void {
  earlierAims.copyFrom(aims, 2 * count);
  for (let k = 0; k < count; k++) {
    const next = z[k] + dual * dz[k];
    const products = f64x2((s[k] + primal * ds[k]) * next, (t[k] + primal * dt[k]) * (penalty[k] - next));
    const shifts = inline.always(towardsCentre(products, mu));
    aims.setPair(2 * k, f64x2.add(aims.pair(2 * k), f64x2.mul(shifts, inverses.pair(2 * k))));
  }
}

/** The shift that brings each product near μ. A large one falls by no more than the band's top. */
function towardsCentre(products: v128, mu: f64): v128 {
  const low = f64x2.splat(mu / CENTRAL_WITHIN);
  const high = f64x2.splat(mu * CENTRAL_WITHIN);
  return f64x2.pmax(f64x2.sub(f64x2.pmin(f64x2.pmax(products, low), high), products), f64x2.neg(high));
}

export function undoRecentre(count: i32): void {
  aims.copyFrom(earlierAims, 2 * count);
}

export function writeRowTerms(count: i32): void {
  byRow.clear(rowCount);
  for (let k = 0; k < count; k++) {
    byRow[index[k] >> 1] += signOf(index[k]) * weight[k] * (h[k] + aims[2 * k] - aims[2 * k + 1]);
  }
}

/** Results: the primal and the dual reach. */
export function follow(count: i32): void {
  let primal: f64 = 2;
  let dual: f64 = 2;
  for (let k = 0; k < count; k++) {
    const slack = s[k];
    const excess = t[k];
    const multiplier = z[k];
    const v = penalty[k] - multiplier;
    const change = signOf(index[k]) * byRow[index[k] >> 1];
    const zStep = weight[k] * (change + h[k] + aims[2 * k] - aims[2 * k + 1]);
    const sStep = aims[2 * k] - slack - zStep * compliances[2 * k];
    const tStep = aims[2 * k + 1] - excess + zStep * compliances[2 * k + 1];
    dz[k] = zStep;
    ds[k] = sStep;
    dt[k] = tStep;
    if (slack + primal * sStep < 0) primal = -slack / sStep;
    if (excess + primal * tStep < 0) primal = -excess / tStep;
    if (multiplier + dual * zStep < 0) dual = -multiplier / zStep;
    if (v < dual * zStep) dual = v / zStep;
  }
  results[0] = primal;
  results[1] = dual;
}

export function gapAfter(count: i32, primal: f64, dual: f64): f64 {
  let gap: f64 = 0;
  for (let k = 0; k < count; k++) {
    const next = z[k] + dual * dz[k];
    gap += (s[k] + primal * ds[k]) * next + (t[k] + primal * dt[k]) * (penalty[k] - next);
  }
  return gap;
}

/** Returns the new gap. */
export function step(count: i32, primal: f64, dual: f64): f64 {
  let gap: f64 = 0;
  for (let k = 0; k < count; k++) {
    const slack = s[k] + primal * ds[k];
    const excess = t[k] + primal * dt[k];
    const multiplier = z[k] + dual * dz[k];
    s[k] = slack;
    t[k] = excess;
    z[k] = multiplier;
    gap += slack * multiplier + excess * (penalty[k] - multiplier);
  }
  return gap;
}
