import type { Command, CommandOutcome, CycleReport } from '../../control/types.js';

const MOST_COMMANDS = 200;

/** What became of a cycle's commands as they left. */
export type Dispatch = 'advised' | 'sent' | 'unsent';

export interface LoggedCommand extends Command {
  readonly timeMs: number;
  outcome: Dispatch | CommandOutcome['outcome'];
}

/** The latest commands, oldest first, each with what came of it. */
export class CommandLog {
  #entries: LoggedCommand[] = [];

  get entries(): readonly LoggedCommand[] {
    return this.#entries;
  }

  add({ timeMs, commands, outcomes }: CycleReport, dispatch: Dispatch): void {
    for (const { point, outcome } of outcomes) {
      const open = this.#entries.findLast((entry) => entry.point === point && entry.outcome === 'sent');
      if (open) open.outcome = outcome;
    }
    if (commands.length === 0) return;
    if (dispatch === 'advised') {
      // Advice that nobody follows comes again at every cycle, and would push all else out.
      const points = new Set(commands.map(({ point }) => point));
      this.#entries = this.#entries.filter(({ point, outcome }) => outcome !== 'advised' || !points.has(point));
    }
    for (const command of commands.slice(-MOST_COMMANDS)) this.#entries.push({ ...command, timeMs, outcome: dispatch });
    this.#entries.splice(0, this.#entries.length - MOST_COMMANDS);
  }
}
