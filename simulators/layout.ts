/** How far nodes lie from each other, phase by phase, for placing meters and setting local controls. */
import { type Element, GROUND, type Network } from '../src/network/model.js';

export type Neighbours = readonly (readonly number[])[];

/** For each node, the nodes that one conductor of an element in service leads to. */
export function neighboursOf(network: Network, isCut: (element: Element) => boolean = () => false): Neighbours {
  const neighbours = network.nodes.map((): number[] => []);
  for (const element of network.elements) {
    if (!element.inService || isCut(element)) continue;
    const [first, ...others] = element.ends.map((end) => end.filter((node) => node !== GROUND));
    for (const other of others) {
      for (let at = 0; at < Math.min(first.length, other.length); at++) {
        neighbours[first[at]].push(other[at]);
        neighbours[other[at]].push(first[at]);
      }
    }
  }
  return neighbours;
}

/** For each node, the number of elements between it and the nearest of `from`; Infinity where no way leads. */
export function hopsFrom(neighbours: Neighbours, from: readonly number[]): Float64Array {
  const hops = new Float64Array(neighbours.length).fill(Infinity);
  const queue = [...from];
  for (const node of queue) hops[node] = 0;
  for (const node of queue) {
    for (const next of neighbours[node]) {
      if (hops[next] !== Infinity) continue;
      hops[next] = hops[node] + 1;
      queue.push(next);
    }
  }
  return hops;
}

export function slackNodes(network: Network): number[] {
  return network.regulatedNodes.filter(({ slackAngleRad }) => slackAngleRad !== undefined).map(({ node }) => node);
}
