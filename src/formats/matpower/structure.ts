/** The checks that come before a network is built, and which report all that they find at once. */
import { Problems } from '../../problems.js';
import type { BusLookup } from './branches.js';
import type { CaseTable, MatpowerCase } from './case.js';
import { BUS } from './columns.js';

/** Refuses repeated and dangling bus numbers, and cells that are no finite number. */
export function checkedBuses({ bus, gen, branch }: MatpowerCase): BusLookup {
  const problems = new Problems();
  const eachRow = <Column extends string>(table: CaseTable<Column>, finite: Column[], check: (row: number) => void) => {
    for (let row = 0; row < table.rows; row++) {
      problems.attempt(() => {
        check(row);
        for (const column of finite) table.finite(row, column);
      });
    }
  };
  const rowOf = new Map<number, number>();
  eachRow(bus, ['PD', 'QD', 'GS', 'BS'], (row) => {
    const number = bus.finite(row, 'BUS_I');
    const earlier = rowOf.get(number);
    if (!Number.isSafeInteger(number) || number < 0) bus.refuse(row, `has ${number}, which is no bus number`);
    if (earlier !== undefined) bus.refuse(row, `repeats bus ${number}, of row ${earlier + 1}`);
    rowOf.set(number, row);
    const type = bus.finite(row, 'BUS_TYPE');
    if (![1, 2, 3, 4].includes(type)) bus.refuse(row, `has the type ${type}; it must be 1 (PQ), 2 (PV), 3 or 4`);
  });
  const indexOf: BusLookup['indexOf'] = (number, table, row) =>
    rowOf.get(number) ?? table.refuse(row, `names bus ${number}, which is not in the bus table`);
  eachRow(gen, ['PG', 'QG', 'GEN_STATUS'], (row) => indexOf(gen.finite(row, 'GEN_BUS'), gen, row));
  eachRow(branch, ['BR_R', 'BR_X', 'BR_B', 'TAP', 'SHIFT', 'BR_STATUS'], (row) => {
    for (const end of ['F_BUS', 'T_BUS'] as const) indexOf(branch.finite(row, end), branch, row);
  });
  problems.throwIfAny();
  return { indexOf, isIsolated: (row) => bus.raw(row, 'BUS_TYPE') === BUS.NONE };
}
