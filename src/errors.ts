/** Where in a user's input something is wrong. */
export interface Place {
  readonly file: string;
  readonly line?: number;
}

/** A fault in what the user gave us. The command line prints its message alone, and exits with status 2. */
export class InputError extends Error {
  override readonly name = 'InputError';
  readonly place?: Place;

  constructor(problem: string, place?: Place) {
    super(place ? `${describePlace(place)}: ${problem}` : problem);
    this.place = place;
  }
}

export function describePlace({ file, line }: Place): string {
  return line === undefined ? file : `${file}:${line}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
