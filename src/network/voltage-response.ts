/** c · vᵉ, for a voltage v relative to nominal. */
export interface PowerTerm {
  readonly coefficient: number;
  readonly exponent: number;
}

/** Power relative to its nominal value, as a sum of terms, for voltages up to `upToPu`. */
export interface ResponseSegment {
  readonly upToPu: number;
  readonly p: readonly PowerTerm[];
  readonly q: readonly PowerTerm[];
}

/** How a unit's power follows its voltage: segments in rising order, the last up to Infinity. */
export type VoltageResponse = readonly ResponseSegment[];

/** Shares of constant impedance, current and power, which add up to 1. */
export interface ZipShares {
  readonly z: number;
  readonly i: number;
  readonly p: number;
}

export function zipTerms({ z, i, p }: ZipShares): PowerTerm[] {
  return [p, i, z].map((coefficient, exponent) => ({ coefficient, exponent })).filter((term) => term.coefficient !== 0);
}

export function zipResponse(active: ZipShares, reactive: ZipShares = active): VoltageResponse {
  return [{ upToPu: Infinity, p: zipTerms(active), q: zipTerms(reactive) }];
}

export const CONSTANT_POWER: VoltageResponse = zipResponse({ z: 0, i: 0, p: 1 });

/** Active and reactive power at the voltage `v`, relative to their nominal values. */
export function responseAt(response: VoltageResponse, v: number): { p: number; q: number } {
  const segment = response.find(({ upToPu }) => v <= upToPu) ?? response[response.length - 1];
  const sum = (terms: readonly PowerTerm[]): number =>
    terms.reduce((total, { coefficient, exponent }) => total + coefficient * v ** exponent, 0);
  return { p: sum(segment.p), q: sum(segment.q) };
}
