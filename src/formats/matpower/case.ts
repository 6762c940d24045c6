/** A MATPOWER case's tables, found and checked. */
import { InputError, type Place } from '../../errors.js';
import { runMatlab, type Workspace } from '../matlab/interpreter.js';
import { isMatrix, isStruct, type Matrix, sizeOf, type Value } from '../matlab/values.js';
import { BRANCH, BUS, GEN, MATPOWER_LIBRARY } from './columns.js';

/** One of the three tables. Rows count from 0, and columns go by MATPOWER's names. */
export class CaseTable<Column extends string> {
  constructor(
    readonly name: string,
    readonly matrix: Matrix,
    readonly columns: Readonly<Record<Column, number>>,
    readonly file: string,
  ) {}

  get rows(): number {
    return sizeOf(this.matrix) === 0 ? 0 : this.matrix.rows;
  }

  /** A cell as it stands, which may be NaN. */
  raw(row: number, column: Column): number {
    return this.matrix.data[row * this.matrix.columns + this.columns[column] - 1];
  }

  /** A cell that may be infinite. */
  limit(row: number, column: Column): number {
    const value = this.raw(row, column);
    return Number.isNaN(value) ? this.refuse(row, `has NaN for ${column}`) : value;
  }

  finite(row: number, column: Column): number {
    const value = this.limit(row, column);
    return Number.isFinite(value) ? value : this.refuse(row, `has ${value} for ${column}, which must be finite`);
  }

  place(row: number): Place {
    return { file: this.file, line: this.matrix.rowLines?.[row] ?? this.matrix.line };
  }

  refuse(row: number, problem: string): never {
    throw new InputError(`row ${row + 1} of the ${this.name} table ${problem}`, this.place(row));
  }
}

export interface MatpowerCase {
  readonly file: string;
  readonly baseMva: number;
  readonly bus: CaseTable<keyof typeof BUS>;
  readonly gen: CaseTable<keyof typeof GEN>;
  readonly branch: CaseTable<keyof typeof BRANCH>;
  /** All that the case holds, those tables too. */
  readonly fields: ReadonlyMap<string, Value>;
  /** Version 1 has its result columns where version 2 has further data. */
  readonly isVersion1: boolean;
}

const VERSION_1_OUTPUTS = ['baseMVA', 'bus', 'gen', 'branch', 'areas', 'gencost'];

export function parseCase(text: string, file: string): MatpowerCase {
  const workspace = runMatlab(text, file, MATPOWER_LIBRARY);
  const { fields, isStructured } = caseFields(workspace);
  const numbers = (name: string): Matrix => {
    const value = fields.get(name);
    if (isMatrix(value)) return value;
    const problem = value === undefined ? `it defines no "${name}"` : `its "${name}" is not made of numbers`;
    throw new InputError(`is not a MATPOWER case: ${problem}`, { file });
  };
  const table = <Column extends string>(name: string, columns: Record<Column, number>, last: NoInfer<Column>) => {
    const result = new CaseTable(name, numbers(name), columns, file);
    if (result.rows > 0 && result.matrix.columns < columns[last]) {
      result.refuse(0, `has ${result.matrix.columns} columns; it needs at least ${columns[last]}, up to ${last}`);
    }
    return result;
  };
  const tables = {
    bus: table('bus', BUS, 'VMIN'),
    gen: table('gen', GEN, 'PMIN'),
    branch: table('branch', BRANCH, 'BR_STATUS'),
  };
  const base = numbers('baseMVA');
  const [baseMva] = base.data;
  if (sizeOf(base) !== 1 || !(baseMva > 0 && baseMva < Infinity)) {
    throw new InputError('baseMVA must be one number above 0', { file, line: base.line });
  }
  return { file, baseMva, ...tables, fields, isVersion1: !isStructured || fields.get('version') === '1' };
}

/** Version 2 returns one struct, of any name; version 1 returns the tables one by one; a script just leaves them. */
function caseFields({ outputs, variables }: Workspace): { fields: ReadonlyMap<string, Value>; isStructured: boolean } {
  if (outputs.length > 1) {
    const named = VERSION_1_OUTPUTS.flatMap((name, at): [string, Value][] => {
      const value = variables.get(outputs[at]);
      return value === undefined ? [] : [[name, value]];
    });
    return { fields: new Map(named), isStructured: false };
  }
  const structs = [...variables.values()].filter(isStruct).filter(({ fields }) => fields.has('bus'));
  const result = variables.get(outputs[0] ?? 'mpc') ?? (structs.length === 1 ? structs[0] : undefined);
  return isStruct(result) ? { fields: result.fields, isStructured: true } : { fields: variables, isStructured: false };
}
