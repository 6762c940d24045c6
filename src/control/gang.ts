/**
 * Devices that move as one: parallel taps, or the generators on a bus. Most gangs have one member. Spans are of the
 * common setting, which each member takes times its direction.
 */
import type { Purpose, Span, SupervisedDevice } from './supervised-device.js';

export interface Move {
  readonly device: SupervisedDevice;
  readonly value: number;
}

const UNBOUNDED: Span = { lowest: -Infinity, highest: Infinity };

export class Gang {
  readonly members: readonly SupervisedDevice[];
  readonly isStepped: boolean;
  readonly #band: Span;

  /** No command leaves `band`, or goes farther from it. */
  constructor(members: readonly SupervisedDevice[], band = UNBOUNDED) {
    this.members = members;
    this.isStepped = members[0].isStepped;
    this.#band = band;
  }

  /** Where it may go in this cycle. Undefined if it must stay. */
  reach(nowMs: number, purpose: Purpose): Span | undefined {
    const serving = this.#serving;
    if (serving.some((member) => member.order || member.bar(nowMs)) || this.#stragglers(serving).length > 0) {
      return undefined;
    }
    const span = common(serving, (member) => member.reach(nowMs, purpose));
    if (!span) return undefined;
    const present = directionOf(serving[0]) * serving[0].setting;
    const lowest = Math.max(span.lowest, Math.min(present, this.#band.lowest));
    const highest = Math.min(span.highest, Math.max(present, this.#band.highest));
    return lowest <= highest ? { lowest, highest } : undefined;
  }

  /** Where it may go in time. Undefined if it must stay. */
  range(nowMs: number): Span | undefined {
    const serving = this.#serving;
    if (serving.some((member) => member.bar(nowMs))) return undefined;
    return common(serving, ({ device }) => ({ lowest: device.min, highest: device.max }));
  }

  write(span: Span, bounds: { readonly lowest: Float64Array; readonly highest: Float64Array }): void {
    for (const member of this.members) {
      const { lowest, highest } = turned(span, member);
      bounds.lowest[member.index] = lowest;
      bounds.highest[member.index] = highest;
    }
  }

  /** Moves that bring members that have come apart towards one that cannot move, or else towards the last. */
  realignment(nowMs: number): Move[] {
    const serving = this.#serving;
    if (serving.length < 2 || serving.some((member) => member.order || !member.isKnown)) return [];
    const leader = serving.findLast((member) => member.bar(nowMs)) ?? serving[serving.length - 1];
    return this.#stragglers(serving, leader).flatMap((device) => {
      const { lowest, highest } = device.reach(nowMs, 'margin');
      const goal = directionOf(device) * directionOf(leader) * leader.setting;
      const value = Number(Math.max(lowest, Math.min(highest, goal)).toFixed(device.decimals)) + 0;
      return device.bar(nowMs) || value === device.setting ? [] : [{ device, value }];
    });
  }

  get #serving(): readonly SupervisedDevice[] {
    return this.members.filter((member) => member.isInService);
  }

  #stragglers(serving: readonly SupervisedDevice[], leader = serving[serving.length - 1]): SupervisedDevice[] {
    return serving.filter(
      (member) =>
        Math.abs(directionOf(member) * member.setting - directionOf(leader) * leader.setting) > member.tolerance,
    );
  }
}

function directionOf({ device }: SupervisedDevice): number {
  return device.gang?.direction ?? 1;
}

/** From a member's own setting to the common one, and back. */
function turned(span: Span, member: SupervisedDevice): Span {
  return directionOf(member) > 0 ? span : { lowest: 0 - span.highest, highest: 0 - span.lowest };
}

function common(members: readonly SupervisedDevice[], spanOf: (member: SupervisedDevice) => Span): Span | undefined {
  let { lowest, highest } = UNBOUNDED;
  for (const member of members) {
    const span = turned(spanOf(member), member);
    lowest = Math.max(lowest, span.lowest);
    highest = Math.min(highest, span.highest);
  }
  return members.length > 0 && lowest <= highest ? { lowest, highest } : undefined;
}
