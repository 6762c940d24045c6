/** The `loads` key. */
import { type ZipShares, zipResponse, zipTerms } from '../../network/voltage-response.js';
import type { Draft, Refuse } from './draft.js';

/** Published shares are often rounded to two places. */
const SUM_TOLERANCE = 0.0101;

export function setLoads(draft: Draft): void {
  const { loads: entries } = draft.changes;
  if (!entries) return;
  const { units } = draft.network;
  const names = units.map(({ kind, name }) => (kind === 'load' ? [name, `load/${name}`] : []));
  draft.eachNamed({ path: ['loads'], entries, what: 'load', names }, (index, { zip, zip_reactive }, refuse) => {
    const unit = units[index];
    const active = zip && wholeShares(zip, 'zip', refuse);
    const reactive = zip_reactive && wholeShares(zip_reactive, 'zip_reactive', refuse);
    if (active) units[index] = { ...unit, response: zipResponse(active, reactive) };
    else if (reactive) {
      units[index] = { ...unit, response: unit.response.map((segment) => ({ ...segment, q: zipTerms(reactive) })) };
    }
  });
}

/** Scaled to add up to exactly 1, so that a load keeps its power at nominal voltage. */
function wholeShares({ z = 0, i = 0, p = 0 }: Partial<ZipShares>, key: string, refuse: Refuse): ZipShares {
  const sum = z + i + p;
  if (Math.abs(sum - 1) > SUM_TOLERANCE) refuse(`z, i and p must add up to 1, not ${Number(sum.toPrecision(6))}`, key);
  return { z: z / sum, i: i / sum, p: p / sum };
}
