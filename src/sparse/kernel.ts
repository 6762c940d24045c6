/** Runs the inner loops in kernels/, which are compiled to WebAssembly. */
import { readFileSync } from 'node:fs';
import { packagePath } from '../package-path.js';

type Numbers = Float64Array | Int32Array | Uint8Array;

/** Node has this global, and its types leave it out. */
declare const WebAssembly: {
  Module: { new (bytes: Uint8Array): object; imports(module: object): { module: string }[] };
  Memory: new (pages: { initial: number; maximum: number }) => { readonly buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { readonly exports: unknown };
};

const PAGE_BYTES = 65_536;
const CACHE_LINE_BYTES = 64;
/** The kernels keep their own few constants and scratch values below this. */
const FIRST_BYTE = 4096;

const compiled = new Map<string, object>();

export interface Kernel<Data> {
  /** Its exported functions. */
  readonly call: unknown;
  /** The arrays as the kernel sees them. */
  readonly data: Data;
}

/** Gives a kernel a memory of its own, with a copy of each array. It imports the arrays and numbers by their names. */
export function startKernel<Data extends Record<keyof Data, Numbers | number>>(
  name: 'kkt' | 'sides',
  given: Data,
): Kernel<Data> {
  const module =
    compiled.get(name) ?? new WebAssembly.Module(readFileSync(packagePath('dist/kernels', `${name}.wasm`)));
  compiled.set(name, module);

  const entries = Object.entries<Numbers | number>(given);
  const imported: Record<string, number> = {};
  let bytes = FIRST_BYTE;
  for (const [key, value] of entries) {
    imported[key] = typeof value === 'number' ? value : bytes;
    if (typeof value !== 'number') bytes += CACHE_LINE_BYTES * Math.ceil(value.byteLength / CACHE_LINE_BYTES);
  }
  const pages = Math.ceil(bytes / PAGE_BYTES);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  const data = entries.map(([key, value]) => [
    key,
    typeof value === 'number' ? value : copyInto(memory.buffer, imported[key], value),
  ]);
  const byFile = Object.fromEntries(WebAssembly.Module.imports(module).map(({ module: file }) => [file, imported]));
  const { exports } = new WebAssembly.Instance(module, { ...byFile, env: { memory } });
  return { call: exports, data: Object.fromEntries(data) };
}

function copyInto(buffer: ArrayBuffer, offset: number, values: Numbers): Numbers {
  const View = values.constructor as new (buffer: ArrayBuffer, offset: number, length: number) => Numbers;
  const view = new View(buffer, offset, values.length);
  view.set(values);
  return view;
}
