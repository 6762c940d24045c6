/** What a case holds that the model leaves out. */
import { describePlace } from '../../errors.js';
import type { Element, RegulatedNode, Unit } from '../../network/model.js';
import { isMatrix, sizeOf } from '../matlab/values.js';
import type { MatpowerCase } from './case.js';

/** Fields of MATPOWER and its extensions that would change a load flow or its limits. */
const NOT_MODELLED: Record<string, string> = {
  dcline: 'DC lines',
  busdc: 'DC grids',
  storage: 'storage units',
  switch: 'switches',
  bus3p: 'three-phase buses',
  if: 'interface flow limits',
  A: 'user-defined constraints',
};

export function unmodelledData({ fields, file, isVersion1 }: MatpowerCase): string[] {
  return Object.entries(isVersion1 ? {} : NOT_MODELLED).flatMap(([name, what]) => {
    const value = fields.get(name);
    if (value === undefined || (isMatrix(value) && sizeOf(value) === 0)) return [];
    const place = describePlace({ file, line: isMatrix(value) ? value.line : undefined });
    return [`${place}: ${what} ("${name}") are not modelled, and are left out`];
  });
}

/** Buses that no slack bus feeds, though the file does not mark them as isolated. */
export function deadBuses(
  { bus }: MatpowerCase,
  branches: readonly Element[],
  regulatedNodes: readonly RegulatedNode[],
  generators: readonly Unit[],
  isIsolated: (node: number) => boolean,
): string[] {
  const neighbours = Array.from({ length: bus.rows }, (): number[] => []);
  for (const { ends, inService } of branches) {
    if (!inService) continue;
    neighbours[ends[0][0]].push(ends[1][0]);
    neighbours[ends[1][0]].push(ends[0][0]);
  }
  const slacks = regulatedNodes.filter(
    ({ slackAngleRad, units }) => slackAngleRad !== undefined && units.some((unit) => generators[unit].inService),
  );
  const fed = new Set(slacks.map(({ node }) => node));
  for (const node of fed) for (const next of neighbours[node]) fed.add(next);
  const dead = [...neighbours.keys()].filter((node) => !fed.has(node) && !isIsolated(node));
  if (dead.length === 0) return [];
  const names = dead.slice(0, 10).map((node) => bus.raw(node, 'BUS_I'));
  const list = `${names.join(', ')}${dead.length > names.length ? ` and ${dead.length - names.length} more` : ''}`;
  const subject = dead.length === 1 ? `bus ${list}, which is` : `buses ${list}, which are`;
  return [`${describePlace(bus.place(dead[0]))}: no slack bus feeds ${subject} left out`];
}
