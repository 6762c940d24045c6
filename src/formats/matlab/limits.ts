/** Bounds on what a file may make us do. Each lies far above what any public case needs. */

/** Brackets, blocks, fields and signs within one another. */
export const MAX_NESTING = 64;

/** Numbers in one computed array. The largest table of the 82,000-bus case has a tenth of this. */
export const MAX_ARRAY_SIZE = 25_000_000;

/** A fault in the statement being run. The interpreter adds the file and line. */
export class MatlabError extends Error {}

/** Counts the numbers that a file computes, so that its run time is bounded by its length. */
export class Budget {
  #left: number;

  constructor(textLength: number) {
    this.#left = 50_000_000 + 100 * textLength;
  }

  spend(count: number): void {
    this.#left -= count;
    if (this.#left < 0) throw new MatlabError('the file computes far more than a case needs; save it as plain tables');
  }

  allocate(size: number): Float64Array {
    if (!(size <= MAX_ARRAY_SIZE)) {
      throw new MatlabError(`an array of ${size} numbers is past the limit of ${MAX_ARRAY_SIZE}`);
    }
    this.spend(size);
    return new Float64Array(size);
  }
}
