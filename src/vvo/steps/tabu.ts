/** A search for whole steps on a linear model of the network, where trying a setting costs no solve. */

/** Moves are counted in steps from the point where `excess` holds. */
export interface LinearModel {
  /** For each limit: how far it is passed, which is negative if it is kept, and what each unit of that costs. */
  readonly excess: Float64Array;
  readonly penalty: Float64Array;
  /** What passing any limit costs besides. */
  readonly surcharge: number;
  readonly controls: readonly LinearControl[];
}

export interface LinearControl {
  /** What one step up adds to each limit's excess. */
  readonly effect: Float64Array;
  /** What a move costs, limits aside. Infinity where the control may not go. */
  readonly costOf: (move: number) => number;
}

/** One step of one control, with what it adds to that control's cost. */
interface Shift {
  readonly control: number;
  readonly sign: number;
  readonly cost: number;
}

const STAY: Shift = { control: 0, sign: 0, cost: 0 };

/** In turns: how long the search goes on with no gain, and at all, and how long a step may not be taken back. */
const TURNS = { patience: 12, most: 200, tabu: 2 };

/** The cheapest moves that a tabu search finds, each turn of which steps one control or two. All 0 if none gains. */
export function cheapestMoves(model: LinearModel): number[] {
  const walk = new Walk(model);
  let best = { moves: [...walk.moves], cost: walk.cost, turn: 0 };
  for (let turn = 1; turn <= Math.min(TURNS.most, best.turn + TURNS.patience) && walk.advance(turn); turn++) {
    if (walk.cost < best.cost) best = { moves: [...walk.moves], cost: walk.cost, turn };
  }
  return best.moves;
}

class Walk {
  readonly moves: number[];
  cost: number;
  readonly #model: LinearModel;
  readonly #excess: Float64Array;
  /** For each limit, the most that one turn changes it by. */
  readonly #reach: Float64Array;
  /** For each control, the way that it last went, and when. */
  readonly #lastSteps: { sign: number; turn: number }[];
  /** The limits that the next turn could pass. */
  #near = new Int32Array();
  #movesCost: number;

  constructor(model: LinearModel) {
    const { excess, controls } = model;
    this.#model = model;
    this.moves = controls.map(() => 0);
    this.#excess = excess.slice();
    this.#reach = new Float64Array(excess.length);
    for (const { effect } of controls) {
      for (let k = 0; k < effect.length; k++) this.#reach[k] = Math.max(this.#reach[k], 2 * Math.abs(effect[k]));
    }
    this.#lastSteps = controls.map(() => ({ sign: 0, turn: 0 }));
    this.#movesCost = controls.reduce((sum, { costOf }) => sum + costOf(0), 0);
    this.#findNearLimits();
    this.cost = this.#costAfter(STAY, STAY, Infinity);
  }

  /** Goes to the cheapest neighbour that is allowed, even if it costs more. False if there is none. */
  advance(turn: number): boolean {
    const shifts = [STAY, ...this.#allowedShifts(turn)];
    let chosen: Shift[] = [];
    this.cost = Infinity;
    for (let first = 0; first < shifts.length; first++) {
      for (let second = first + 1; second < shifts.length; second++) {
        if (first > 0 && shifts[first].control === shifts[second].control) continue;
        const cost = this.#costAfter(shifts[first], shifts[second], this.cost);
        if (cost < this.cost) [chosen, this.cost] = [[shifts[first], shifts[second]], cost];
      }
    }
    for (const shift of chosen) if (shift !== STAY) this.#take(shift, turn);
    this.#findNearLimits();
    return chosen.length > 0;
  }

  #allowedShifts(turn: number): Shift[] {
    return this.#model.controls.flatMap(({ costOf }, control) => {
      const [move, last] = [this.moves[control], this.#lastSteps[control]];
      return [1, -1]
        .map((sign) => ({ control, sign, cost: costOf(move + sign) - costOf(move) }))
        .filter(({ sign, cost }) => cost < Infinity && (sign !== -last.sign || turn > last.turn + TURNS.tabu));
    });
  }

  #take({ control, sign, cost }: Shift, turn: number): void {
    const { effect } = this.#model.controls[control];
    const excess = this.#excess;
    for (let k = 0; k < excess.length; k++) excess[k] += sign * effect[k];
    this.moves[control] += sign;
    this.#movesCost += cost;
    this.#lastSteps[control] = { sign, turn };
  }

  #findNearLimits(): void {
    const excess = this.#excess;
    const passed: number[] = [];
    const near: number[] = [];
    for (let k = 0; k < excess.length; k++) if (excess[k] + this.#reach[k] > 0) (excess[k] > 0 ? passed : near).push(k);
    this.#near = new Int32Array(passed.concat(near));
  }

  /** The sum stops once it has reached `enough`. The limit that ends it goes first, as it may rule out the next too. */
  #costAfter(first: Shift, second: Shift, enough: number): number {
    const { penalty, surcharge, controls } = this.#model;
    const ofFirst = controls[first.control].effect;
    const ofSecond = controls[second.control].effect;
    const excess = this.#excess;
    const near = this.#near;
    let cost = this.#movesCost + first.cost + second.cost;
    let unpaid = surcharge;
    for (let at = 0; at < near.length && cost < enough; at++) {
      const k = near[at];
      const passedBy = excess[k] + first.sign * ofFirst[k] + second.sign * ofSecond[k];
      if (passedBy <= 0) continue;
      cost += unpaid + penalty[k] * passedBy;
      unpaid = 0;
      if (cost < enough) continue;
      near.copyWithin(1, 0, at);
      near[0] = k;
    }
    return cost;
  }
}
