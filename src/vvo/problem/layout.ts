import type { NodeGraph } from '../../network/equations/graph.js';
import type { Network } from '../../network/model.js';
import { toSparseRows } from '../../pdipm/kkt-layout.js';
import type { Structure } from '../../pdipm/problem.js';
import type { Control } from '../controls.js';

/**
 * Numbers the variables, and collects the sparsity that each part of the problem declares. The variables are e and f
 * of each node, Q and slack P of each regulated node, and the controls. The Jacobian starts with a 2×2 block for each
 * entry of the graph. The Hessian starts with ee, fe and ff of each node, and a 2×2 block for each edge.
 */
export class Layout {
  readonly firstRegulated: number;
  readonly firstControl: number;
  /** For each device: its control's variable or −1, and its setting for each unit of that. */
  readonly variableOf: Int32Array;
  readonly settingPerUnit: Float64Array;
  readonly #graph: NodeGraph;
  readonly #variables: number;
  readonly #jacobian = { row: [] as number[], column: [] as number[] };
  readonly #hessian = { row: [] as number[], column: [] as number[] };
  readonly #rows: (readonly number[])[] = [];
  #rowEntries = 0;

  constructor(network: Network, graph: NodeGraph, controls: readonly Control[]) {
    this.#graph = graph;
    this.firstRegulated = 2 * graph.size;
    this.firstControl = this.firstRegulated + 2 * network.regulatedNodes.length;
    this.#variables = this.firstControl + controls.length;
    this.variableOf = new Int32Array(network.devices.length).fill(-1);
    this.settingPerUnit = new Float64Array(network.devices.length);
    controls.forEach(({ members, scale }, control) => {
      for (const { device, direction } of members) {
        this.variableOf[device] = this.firstControl + control;
        this.settingPerUnit[device] = direction / scale;
      }
    });
    for (let entry = 0; entry < graph.entries; entry++) {
      const isBelow = graph.row[entry] > graph.column[entry];
      for (let part = 0; part < 4; part++) {
        const row = 2 * graph.row[entry] + (part >> 1);
        const column = 2 * graph.column[entry] + (part & 1);
        this.addJacobian(row, column);
        if (isBelow || (entry < graph.size && part !== 1)) this.addHessian(row, column);
      }
    }
  }

  /** Where the next entry of each kind will be. */
  get next(): { jacobian: number; hessian: number; row: number; rowEntry: number } {
    return {
      jacobian: this.#jacobian.row.length,
      hessian: this.#hessian.row.length,
      row: this.#rows.length,
      rowEntry: this.#rowEntries,
    };
  }

  reactiveVariable(regulated: number): number {
    return this.firstRegulated + 2 * regulated;
  }

  slackVariable(regulated: number): number {
    return this.firstRegulated + 2 * regulated + 1;
  }

  /** Where the Hessian's block for the edge between two nodes starts. */
  edgeBlock(a: number, b: number): number {
    const { size } = this.#graph;
    return 3 * size + 2 * (this.#graph.entryOf(Math.max(a, b), Math.min(a, b)) - size);
  }

  addJacobian(equality: number, variable: number): void {
    this.#jacobian.row.push(equality);
    this.#jacobian.column.push(variable);
  }

  addHessian(first: number, second: number): void {
    this.#hessian.row.push(first);
    this.#hessian.column.push(second);
  }

  addRow(variables: readonly number[]): void {
    this.#rows.push(variables);
    this.#rowEntries += variables.length;
  }

  structure(): Structure {
    const pack = ({ row, column }: { row: number[]; column: number[] }): Structure['hessian'] => ({
      row: Int32Array.from(row),
      column: Int32Array.from(column),
    });
    return {
      blocks: this.#graph.size,
      variables: this.#variables,
      equalityJacobian: pack(this.#jacobian),
      rowJacobian: toSparseRows(this.#rows),
      hessian: pack(this.#hessian),
    };
  }
}

/** Adds the Hessian [ee, ef; ef, ff] of a function of U = V(from) − V(to). `edge` is −1 where `to` is the ground. */
export function addCurvature(
  hessian: Float64Array,
  from: number,
  to: number,
  edge: number,
  ee: number,
  ef: number,
  ff: number,
): void {
  hessian[3 * from] += ee;
  hessian[3 * from + 1] += ef;
  hessian[3 * from + 2] += ff;
  if (edge < 0) return;
  hessian[3 * to] += ee;
  hessian[3 * to + 1] += ef;
  hessian[3 * to + 2] += ff;
  hessian[edge] -= ee;
  hessian[edge + 1] -= ef;
  hessian[edge + 2] -= ef;
  hessian[edge + 3] -= ff;
}
