/**
 * Devices that move as one: parallel taps, or the generators on a bus. Most gangs have one member. Spans are of the
 * common setting, which each member takes times its direction.
 */
import type { Purpose, Span, SupervisedDevice } from './supervised-device.js';

export interface Move {
  readonly device: SupervisedDevice;
  readonly value: number;
}

/** A goal that lies less than this past a step asks for no further one. */
const SLIGHT_STEP = 0.1;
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

  /** Where it may go in this cycle, and only towards `goal` if that is given. Undefined if it must stay. */
  reach(nowMs: number, purpose: Purpose, goal?: Float64Array): Span | undefined {
    return this.#span(nowMs, (member) => {
      const span = member.reach(nowMs, purpose);
      return goal ? towards(span, member.setting, goal[member.index]) : span;
    });
  }

  /** Where it may go in time. Undefined if it must stay. */
  range(nowMs: number, purpose: Purpose): Span | undefined {
    return this.#span(nowMs, (member) => member.range(nowMs, purpose));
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
      const goal = directionOf(device) * directionOf(leader) * leader.setting;
      return device.bar(nowMs) ? [] : moveTo(device, goal, device.reach(nowMs, 'margin'));
    });
  }

  #span(nowMs: number, spanOf: (member: SupervisedDevice) => Span): Span | undefined {
    const serving = this.#serving;
    const isHeld = serving.some((member) => member.order || member.bar(nowMs));
    if (serving.length === 0 || isHeld || this.#stragglers(serving).length > 0) return undefined;
    const present = directionOf(serving[0]) * serving[0].setting;
    let lowest = Math.min(present, this.#band.lowest);
    let highest = Math.max(present, this.#band.highest);
    for (const member of serving) {
      const span = turned(spanOf(member), member);
      lowest = Math.max(lowest, span.lowest);
      highest = Math.min(highest, span.highest);
    }
    return lowest <= highest ? { lowest, highest } : undefined;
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

/** The part of a stepped device's span from its setting to the whole step just past `goal`. */
function towards(span: Span, setting: number, goal: number): Span {
  return {
    lowest: Math.max(span.lowest, Math.min(setting, Math.floor(goal + SLIGHT_STEP))),
    highest: Math.min(span.highest, Math.max(setting, Math.ceil(goal - SLIGHT_STEP))),
  };
}

/** Rounded as it will be sent, and within `span`. Empty if that is no move. */
export function moveTo(device: SupervisedDevice, wanted: number, span = UNBOUNDED): Move[] {
  const scale = 10 ** device.decimals;
  const least = Math.ceil(span.lowest * scale - 1e-8);
  const most = Math.floor(span.highest * scale + 1e-8);
  const value = Math.max(least, Math.min(most, Math.round(wanted * scale))) / scale + 0;
  return least <= most && Math.abs(value - device.setting) * scale >= 0.75 ? [{ device, value }] : [];
}
