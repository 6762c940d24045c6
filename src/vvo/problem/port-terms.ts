import type { Equations } from '../../network/equations/equations.js';
import { PORT } from '../../network/equations/port-currents.js';
import { GROUND } from '../../network/model.js';
import { addCurvature, type Layout } from './layout.js';

/** A port's active or reactive power that is a variable times a factor, as seen from one of the port's nodes. */
interface Leg {
  readonly port: number;
  readonly variable: number;
  readonly factor: number;
  readonly isReactive: boolean;
  readonly node: number;
  readonly sign: 1 | -1;
}

/**
 * What the ports add to the problem beyond the shared equations: power as a variable, the loads' share of the energy
 * objective, and second derivatives. With I = (g + jh)·U and the multiplier w across the port, the Lagrangian has
 *
 *     g(m)·A + h(m)·B + weight·g(m)·m,   where A + jB = w·conj(U) and m = |U|².
 */
export class PortTerms {
  readonly #equations: Equations;
  readonly #edge: Int32Array;
  /** For each port, the weight of its active power in the objective. */
  readonly #weight: Float64Array;
  readonly #weighted: Int32Array;
  readonly #legs: readonly Leg[];
  readonly #firstJacobian: number;
  readonly #firstHessian: number;

  constructor(layout: Layout, equations: Equations, energyWeight: number) {
    const { network, ports } = equations;
    const isLoad = (port: number): boolean => network.units[network.ports[port]?.unit]?.kind === 'load';
    this.#equations = equations;
    this.#edge = ports.to.map((to, port) => (to === GROUND ? -1 : layout.edgeBlock(ports.from[port], to)));
    this.#weight = ports.p.map((_, port) => (isLoad(port) ? energyWeight * network.baseMva : 0));
    this.#weighted = ports.from.map((_, port) => port).filter((port) => this.#weight[port] !== 0);
    this.#legs = findLegs(layout, equations);
    this.#firstJacobian = layout.next.jacobian;
    this.#firstHessian = layout.next.hessian;
    for (const { node, variable } of this.#legs) {
      for (const part of [2 * node, 2 * node + 1]) {
        layout.addJacobian(part, variable);
        layout.addHessian(variable, part);
      }
    }
  }

  setPowers(x: Float64Array): void {
    const { p, q } = this.#equations.ports;
    const legs = this.#legs;
    for (let k = 0; k < legs.length; k++) {
      const leg = legs[k];
      (leg.isReactive ? q : p)[leg.port] = leg.factor * x[leg.variable];
    }
  }

  /** ∂I/∂P = a·U and ∂I/∂Q = −j·b·U. */
  writeJacobian(jacobian: Float64Array): void {
    const { terms, on } = this.#equations.ports;
    const legs = this.#legs;
    for (let k = 0, to = this.#firstJacobian; k < legs.length; k++, to += 2) {
      const leg = legs[k];
      const at = PORT.stride * leg.port;
      const gain = on[leg.port] * leg.sign * leg.factor * terms[at + (leg.isReactive ? PORT.b : PORT.a)];
      jacobian[to] = gain * (leg.isReactive ? terms[at + PORT.im] : terms[at + PORT.re]);
      jacobian[to + 1] = gain * (leg.isReactive ? -terms[at + PORT.re] : terms[at + PORT.im]);
    }
  }

  /** Returns the weighted power of the loads times `scale`, and adds its gradient. */
  addLoadPower(scale: number, gradient: Float64Array): number {
    const { from, to, p, on, terms } = this.#equations.ports;
    const weighted = this.#weighted;
    let total = 0;
    for (let k = 0; k < weighted.length; k++) {
      const port = weighted[k];
      if (!on[port]) continue;
      const at = PORT.stride * port;
      const re = terms[at + PORT.re];
      const im = terms[at + PORT.im];
      const m = re * re + im * im;
      const power = scale * this.#weight[port] * p[port];
      const slope = 2 * power * (terms[at + PORT.a] + terms[at + PORT.a + 1] * m);
      total += power * terms[at + PORT.a] * m;
      gradient[2 * from[port]] += slope * re;
      gradient[2 * from[port] + 1] += slope * im;
      if (to[port] === GROUND) continue;
      gradient[2 * to[port]] -= slope * re;
      gradient[2 * to[port] + 1] -= slope * im;
    }
    return total;
  }

  addHessian(y: Float64Array, scale: number, hessian: Float64Array): void {
    const { from, to, p, q, on, terms } = this.#equations.ports;
    const weights = this.#weight;
    const edge = this.#edge;
    for (let port = 0; port < from.length; port++) {
      if (!on[port] || (p[port] === 0 && q[port] === 0)) continue;
      const i = from[port];
      const j = to[port];
      const at = PORT.stride * port;
      const re = terms[at + PORT.re];
      const im = terms[at + PORT.im];
      const wRe = j === GROUND ? y[2 * i] : y[2 * i] - y[2 * j];
      const wIm = j === GROUND ? y[2 * i + 1] : y[2 * i + 1] - y[2 * j + 1];
      const weight = scale * weights[port];
      const a = wRe * re + wIm * im + weight * (re * re + im * im);
      const b = wIm * re - wRe * im;
      const gSlope = p[port] * terms[at + PORT.a + 1];
      const hSlope = -q[port] * terms[at + PORT.b + 1];
      // H = 2·k₁·I + 4·k₂·U·Uᵀ + 2·(c·Uᵀ + U·cᵀ), for the derivatives k₁ and k₂ by m, and c = g′·∇A + h′·∇B.
      const k1 = gSlope * a + hSlope * b + weight * p[port] * terms[at + PORT.a];
      const k2 = p[port] * terms[at + PORT.a + 2] * a - q[port] * terms[at + PORT.b + 2] * b + 2 * weight * gSlope;
      const cRe = gSlope * wRe + hSlope * wIm;
      const cIm = gSlope * wIm - hSlope * wRe;
      const ee = 2 * k1 + 4 * (k2 * re + cRe) * re;
      const ef = 4 * k2 * re * im + 2 * (cRe * im + cIm * re);
      const ff = 2 * k1 + 4 * (k2 * im + cIm) * im;
      addCurvature(hessian, i, j, edge[port], ee, ef, ff);
    }
    this.#writeMixedTerms(y, hessian);
  }

  /** ∂²/∂P∂U = a·∇A + 2·a′·A·U, and ∂²/∂Q∂U = −b·∇B − 2·b′·B·U. */
  #writeMixedTerms(y: Float64Array, hessian: Float64Array): void {
    const { from, to, on, terms } = this.#equations.ports;
    const legs = this.#legs;
    for (let k = 0, next = this.#firstHessian; k < legs.length; k++, next += 2) {
      const { port, isReactive, sign, factor } = legs[k];
      const i = from[port];
      const j = to[port];
      const at = PORT.stride * port;
      const wRe = j === GROUND ? y[2 * i] : y[2 * i] - y[2 * j];
      const wIm = j === GROUND ? y[2 * i + 1] : y[2 * i + 1] - y[2 * j + 1];
      const byE = isReactive ? -wIm : wRe;
      const byF = isReactive ? wRe : wIm;
      const response = at + (isReactive ? PORT.b : PORT.a);
      const radial = 2 * terms[response + 1] * (byE * terms[at + PORT.re] + byF * terms[at + PORT.im]);
      const gain = on[port] * sign * factor;
      hessian[next] = gain * (terms[response] * byE + radial * terms[at + PORT.re]);
      hessian[next + 1] = gain * (terms[response] * byF + radial * terms[at + PORT.im]);
    }
  }
}

/** Ports consume, and the variables are what is produced. */
function findLegs(layout: Layout, { network, ports, typicalPowerPu }: Equations): Leg[] {
  const legs: Leg[] = [];
  const add = (port: number, variable: number, factor: number, isReactive: boolean): void => {
    legs.push({ port, variable, factor, isReactive, node: ports.from[port], sign: 1 });
    if (ports.to[port] !== GROUND) legs.push({ port, variable, factor, isReactive, node: ports.to[port], sign: -1 });
  };
  network.regulatedNodes.forEach((_, regulated) => {
    add(ports.regulatingPort(regulated), layout.reactiveVariable(regulated), -typicalPowerPu, true);
    add(ports.regulatingPort(regulated), layout.slackVariable(regulated), -typicalPowerPu, false);
  });
  for (const { reactiveDevice, ports: own } of network.units) {
    if (reactiveDevice === undefined || layout.variableOf[reactiveDevice] < 0) continue;
    const factor = -layout.settingPerUnit[reactiveDevice] / network.baseMva / own.length;
    for (const port of own) add(port, layout.variableOf[reactiveDevice], factor, true);
  }
  return legs;
}
