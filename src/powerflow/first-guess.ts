/** Voltages to start Newton's method from. Each function fills `voltages`, with 0 at the dead nodes. */
import type { Equations } from '../network/equations/equations.js';
import { SLACK } from '../network/equations/topology.js';

/** The voltages of the model's file. False if it has none. */
export function guessFromFile({ network, topology }: Equations, voltages: Float64Array): boolean {
  for (let node = 0; node < network.nodes.length; node++) {
    const { start } = network.nodes[node];
    if (!start) return false;
    const magnitude = topology.live[node] * (start.vmPu > 0 ? start.vmPu : 1);
    voltages[2 * node] = magnitude * Math.cos(start.vaRad);
    voltages[2 * node + 1] = magnitude * Math.sin(start.vaRad);
  }
  return true;
}

/** For a balanced model: 1 pu everywhere, turned by the phase shifts on the way from the slack. */
export function guessFlat({ network, topology }: Equations, voltages: Float64Array): void {
  const links = network.nodes.map((): { node: number; shiftRad: number }[] => []);
  network.elements.forEach(({ ends, admittance }, index) => {
    if (!topology.elementOn[index] || ends.length !== 2) return;
    const angleOf = (at: number, sign: number): number =>
      Math.atan2(
        sign * admittance.reduce((sum, { im }) => sum + im[at], 0),
        sign * admittance.reduce((sum, { re }) => sum + re[at], 0),
      );
    // With nothing drawn at the second end, V₂ / V₁ = −Y₂₁ / Y₂₂.
    const shiftRad = angleOf(2, -1) - angleOf(3, 1);
    links[ends[0][0]].push({ node: ends[1][0], shiftRad });
    links[ends[1][0]].push({ node: ends[0][0], shiftRad: -shiftRad });
  });
  const angles = new Map<number, number>();
  network.regulatedNodes.forEach(({ node }, regulated) => {
    if (topology.role[regulated] === SLACK) angles.set(node, topology.referenceAngleRad(regulated));
  });
  voltages.fill(0);
  // A Map's iteration takes in what is added meanwhile, which makes this a breadth-first search.
  for (const [node, angle] of angles) {
    voltages[2 * node] = Math.cos(angle);
    voltages[2 * node + 1] = Math.sin(angle);
    for (const link of links[node]) if (!angles.has(link.node)) angles.set(link.node, angle + link.shiftRad);
  }
}

/** An earlier solution. False if it has no voltage for a node that is now live. */
export function guessFromSolution(
  { topology }: Equations,
  voltages: Float64Array,
  earlier: { readonly voltages: Float64Array; readonly live: Uint8Array },
): boolean {
  for (let node = 0; node < topology.live.length; node++) {
    if (topology.live[node] > earlier.live[node]) return false;
    voltages[2 * node] = topology.live[node] * earlier.voltages[2 * node];
    voltages[2 * node + 1] = topology.live[node] * earlier.voltages[2 * node + 1];
  }
  return true;
}
