import type { Conditions } from '../conditions.js';
import { reactiveHeadroomMvar } from '../flows.js';
import { GROUND, type Network } from '../model.js';
import { CONSTANT_POWER, type PowerTerm, type VoltageResponse } from '../voltage-response.js';
import type { NodeGraph } from './graph.js';
import { blendTerms, ROUNDING_PU, segmentAt, sumTerms, withJumpsInset } from './response-terms.js';
import { IDLE, type Topology } from './topology.js';

/** The values kept for each port in `PortCurrents.terms`: U's parts, then a, a′, a″ and b, b′, b″. */
export const PORT = { re: 0, im: 1, a: 2, b: 5, stride: 8 } as const;

/** Keeps a division finite where a port has no voltage at all. */
const LEAST_SQUARED_VOLTAGE = 1e-24;

/**
 * The currents that units draw. A port with the voltage U across it, and m = |U|², draws
 *
 *     I = (P·a(m) − jQ·b(m))·U,
 *
 * where a·m and b·m are its voltage response; for constant power, a = b = 1/m. After the model's ports comes one of
 * constant power for each regulated node, which carries its free reactive power and any slack.
 */
export class PortCurrents {
  readonly from: Int32Array;
  readonly to: Int32Array;
  /** Power consumed at nominal voltage. `load` sets these, and a solver may then vary them. */
  readonly p: Float64Array;
  readonly q: Float64Array;
  /** 1 for each port that is in service and live. */
  readonly on: Uint8Array;
  /** See PORT. ∂I/∂P = a·U and ∂I/∂Q = −j·b·U. */
  readonly terms: Float64Array;
  /** The graph's entry (from, to) for a port between two nodes. */
  readonly crossEntry: Int32Array;
  readonly backEntry: Int32Array;
  /** Keeps each port on its present segment of its response, so that Newton's method cannot cycle at a corner. */
  holdSegments = false;
  /** Rounds off the responses' corners, since an optimum at a sharp one has no gradient. */
  roundsCorners = false;
  /** True if that changed a current at the last evaluation. */
  isRounded = false;
  readonly #network: Network;
  readonly #nominal: Float64Array;
  /** Undefined for constant power. */
  readonly #responses: readonly (VoltageResponse | undefined)[];
  readonly #roundedResponses: readonly (VoltageResponse | undefined)[];
  readonly #segment: Uint8Array;
  /** 0 where the port's reactive power is not that of the conditions. */
  readonly #takesQ: Uint8Array;
  readonly #commanded: readonly number[];

  constructor(network: Network, graph: NodeGraph) {
    const held = network.regulatedNodes.map(({ node }) => ({ from: node, to: GROUND, nominalPu: 1 }));
    const ports = [...network.ports, ...held];
    const isFloating = ({ from, to }: { from: number; to: number }): boolean => from !== GROUND && to !== GROUND;
    this.#network = network;
    // A port's current is odd in U, so one that is written from the ground can be turned round.
    this.from = Int32Array.from(ports, ({ from, to }) => (from === GROUND ? to : from));
    this.to = Int32Array.from(ports, (port) => (isFloating(port) ? port.to : GROUND));
    this.crossEntry = Int32Array.from(ports, (port) => (isFloating(port) ? graph.entryOf(port.from, port.to) : -1));
    this.backEntry = Int32Array.from(ports, (port) => (isFloating(port) ? graph.entryOf(port.to, port.from) : -1));
    this.#nominal = Float64Array.from(ports, (port) => port.nominalPu);
    this.#responses = [
      ...network.ports.map(({ unit }) => network.units[unit].response),
      ...held.map(() => CONSTANT_POWER),
    ].map((response) => (isConstantPower(response) ? undefined : response));
    this.#roundedResponses = this.#responses.map((response, port) => {
      const { p = 0, q = 0 } = network.ports[port] ?? {};
      return response && withJumpsInset(response, { p: p < 0 ? -1 : 1, q: q < 0 ? -1 : 1 });
    });
    this.#commanded = network.units.flatMap((unit, index) => (unit.reactiveDevice === undefined ? [] : [index]));
    this.p = new Float64Array(ports.length);
    this.q = new Float64Array(ports.length);
    this.on = new Uint8Array(ports.length);
    this.terms = new Float64Array(PORT.stride * ports.length);
    this.#segment = new Uint8Array(ports.length);
    this.#takesQ = new Uint8Array(ports.length);
  }

  /** The port that carries a regulated node's free power. It consumes, as all ports do. */
  regulatingPort(regulated: number): number {
    return this.#network.ports.length + regulated;
  }

  switchUnits({ unitOn, live, role }: Topology): void {
    const { ports, units, regulatedNodes } = this.#network;
    ports.forEach(({ unit }, port) => {
      const isLive = this.from[port] !== this.to[port] && live[this.from[port]] === 1;
      this.on[port] = this.#takesQ[port] = Number(isLive && unitOn[unit] === 1);
    });
    regulatedNodes.forEach((regulated, index) => {
      this.on[this.regulatingPort(index)] = Number(role[index] !== IDLE);
      for (const unit of regulated.units) for (const port of units[unit].ports) this.#takesQ[port] = 0;
    });
  }

  load({ portP, portQ, settings }: Conditions): void {
    const { p, q, on } = this;
    const takesQ = this.#takesQ;
    for (let port = 0; port < portP.length; port++) {
      p[port] = on[port] ? portP[port] : 0;
      q[port] = takesQ[port] ? portQ[port] : 0;
    }
    p.fill(0, portP.length);
    q.fill(0, portP.length);
    for (const index of this.#commanded) {
      const unit = this.#network.units[index];
      const headroom = reactiveHeadroomMvar(this.#network, unit, portP);
      const producedMvar = Math.max(-headroom, Math.min(headroom, settings[unit.reactiveDevice as number]));
      for (const port of unit.ports) q[port] = on[port] ? -producedMvar / this.#network.baseMva / unit.ports.length : 0;
    }
    this.holdSegments = false;
  }

  /** Adds each port's current to `mismatch`, and its derivatives by the voltages to the blocks of `jacobian`. */
  addCurrents(voltages: Float64Array, mismatch: Float64Array, jacobian: Float64Array): void {
    const { from, to, p, q, on, terms } = this;
    this.isRounded = false;
    for (let port = 0; port < from.length; port++) {
      if (!on[port]) continue;
      const i = from[port];
      const j = to[port];
      const re = j === GROUND ? voltages[2 * i] : voltages[2 * i] - voltages[2 * j];
      const im = j === GROUND ? voltages[2 * i + 1] : voltages[2 * i + 1] - voltages[2 * j + 1];
      const at = PORT.stride * port;
      terms[at] = re;
      terms[at + 1] = im;
      this.#respond(port);
      // I = (g + jh)·U, and ∂I/∂U = (g + jh) + 2·(g′ + jh′)·U·Uᵀ.
      const g = p[port] * terms[at + PORT.a];
      const h = -q[port] * terms[at + PORT.b];
      const gSlope = 2 * p[port] * terms[at + PORT.a + 1];
      const hSlope = -2 * q[port] * terms[at + PORT.b + 1];
      const slopeRe = gSlope * re - hSlope * im;
      const slopeIm = gSlope * im + hSlope * re;
      mismatch[2 * i] += g * re - h * im;
      mismatch[2 * i + 1] += g * im + h * re;
      const d00 = g + slopeRe * re;
      const d01 = slopeRe * im - h;
      const d10 = h + slopeIm * re;
      const d11 = g + slopeIm * im;
      addBlock(jacobian, i, d00, d01, d10, d11);
      if (j === GROUND) continue;
      mismatch[2 * j] -= g * re - h * im;
      mismatch[2 * j + 1] -= g * im + h * re;
      addBlock(jacobian, j, d00, d01, d10, d11);
      addBlock(jacobian, this.crossEntry[port], -d00, -d01, -d10, -d11);
      addBlock(jacobian, this.backEntry[port], -d00, -d01, -d10, -d11);
    }
  }

  /** Adds each port to `jacobian` as the admittance that draws its power at nominal voltage. */
  addNominalAdmittances(jacobian: Float64Array): void {
    for (let port = 0; port < this.from.length; port++) {
      if (!this.on[port]) continue;
      const g = this.p[port] / this.#nominal[port] ** 2;
      const h = -this.q[port] / this.#nominal[port] ** 2;
      addBlock(jacobian, this.from[port], g, -h, h, g);
      if (this.to[port] === GROUND) continue;
      addBlock(jacobian, this.to[port], g, -h, h, g);
      addBlock(jacobian, this.crossEntry[port], -g, h, -h, -g);
      addBlock(jacobian, this.backEntry[port], -g, h, -h, -g);
    }
  }

  /** The active power that a port took at the last evaluation. */
  activePower(port: number): number {
    const { terms } = this;
    const at = PORT.stride * port;
    return this.on[port]
      ? this.p[port] * terms[at + PORT.a] * (terms[at] * terms[at] + terms[at + 1] * terms[at + 1])
      : 0;
  }

  /** Fills in a and b, with their derivatives by m, from the port's voltage. */
  #respond(port: number): void {
    const { terms } = this;
    const at = PORT.stride * port;
    const m = terms[at] * terms[at] + terms[at + 1] * terms[at + 1] + LEAST_SQUARED_VOLTAGE;
    const inverse = 1 / m;
    const response = this.roundsCorners ? this.#roundedResponses[port] : this.#responses[port];
    if (response === undefined) {
      terms[at + PORT.a] = terms[at + PORT.b] = inverse;
      terms[at + PORT.a + 1] = terms[at + PORT.b + 1] = -inverse * inverse;
      terms[at + PORT.a + 2] = terms[at + PORT.b + 2] = 2 * inverse * inverse * inverse;
      return;
    }
    const v = Math.sqrt(m) / this.#nominal[port];
    if (!this.holdSegments) this.#segment[port] = segmentAt(response, v);
    const segment = this.#segment[port];
    sumTerms(response[segment].p, v, inverse, terms, at + PORT.a);
    sumTerms(response[segment].q, v, inverse, terms, at + PORT.b);

    const inward = v > 1 ? segment - 1 : segment + 1;
    if (!this.roundsCorners || inward < 0 || inward === response.length) return;
    const corner = response[Math.min(segment, inward)].upToPu;
    const width = v > 1 ? ROUNDING_PU : -ROUNDING_PU;
    const depth = (v - corner) / width;
    if (!(depth > 0 && depth < 1) || corner > 1 !== v > 1) return;
    blendTerms(response[inward].p, v, inverse, corner, width, terms, at + PORT.a);
    blendTerms(response[inward].q, v, inverse, corner, width, terms, at + PORT.b);
    this.isRounded = true;
  }
}

export function addBlock(
  blocks: Float64Array,
  entry: number,
  d00: number,
  d01: number,
  d10: number,
  d11: number,
): void {
  blocks[4 * entry] += d00;
  blocks[4 * entry + 1] += d01;
  blocks[4 * entry + 2] += d10;
  blocks[4 * entry + 3] += d11;
}

function isConstantPower(response: VoltageResponse): boolean {
  const isOne = (terms: readonly PowerTerm[]): boolean =>
    terms.length === 1 && terms[0].coefficient === 1 && terms[0].exponent === 0;
  return response.every(({ p, q }) => isOne(p) && isOne(q));
}
