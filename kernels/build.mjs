/** Compiles the kernels, which are AssemblyScript, to dist/kernels/NAME.wasm, unless those are newer. */
import { readdirSync, statSync } from 'node:fs';

// --debug keeps the functions' names for profiles.
const FLAGS = '-O3 --noAssert --debug --enable simd --runtime stub --importMemory --use abort='.split(' ');

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const lastEdit = Math.max(...readdirSync('kernels').map((file) => changedAt(`kernels/${file}`)));

async function compile(source, output) {
  const { CommonFlags, NodeKind } = await import('assemblyscript');
  const asc = await import('assemblyscript/asc');

  class TrustImports {
    /** The compiler asks for `declare const x!: Doubles`, which is not TypeScript. This adds the mark. */
    afterParse({ sources }) {
      const statements = sources.flatMap((each) => each.statements).filter(({ kind }) => kind === NodeKind.Variable);
      for (const variable of statements.flatMap(({ declarations }) => declarations)) {
        if (variable.is(CommonFlags.Ambient)) variable.set(CommonFlags.DefinitelyAssigned);
      }
    }

    /** Drops the null check that the mark brings to each use, and folds constant offsets into loads. */
    afterCompile() {
      this.binaryen.setTrapsNeverHappen(true);
      this.binaryen.setLowMemoryUnused(true);
    }
  }

  const options = { stderr: process.stderr, transforms: [TrustImports] };
  if ((await asc.main([source, '--outFile', output, ...FLAGS], options)).error) process.exit(1);
}

for (const name of ['kkt', 'sides']) {
  const output = `dist/kernels/${name}.wasm`;
  if (changedAt(output) < lastEdit) await compile(`kernels/${name}.ts`, output);
}
