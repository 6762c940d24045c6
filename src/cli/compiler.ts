import { setFlagsFromString } from 'node:v8';

/**
 * Node 20 interprets a function for a long time before it optimises it, so a small network's first hundred solves take
 * ten times as long as its later ones. Later versions have a compiler in between, and other flags.
 */
export function optimiseSooner(): void {
  if (!process.versions.v8.startsWith('11.3.')) return;
  setFlagsFromString('--interrupt-budget=20000');
  setFlagsFromString('--wasm-tiering-budget=100000');
}
