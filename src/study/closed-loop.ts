/** A plant and a controller joined in one process, in simulated time, with no bus between them. */
import type { Plant } from '../../simulators/plant.js';
import { formatTime } from '../bus/time.js';
import type { CycleReport, NetworkController } from '../control/types.js';

const VALID_FOR_MS = 10_000;

export class ClosedLoop {
  readonly #plant: Plant;
  readonly #controller: NetworkController;
  #seq = 0;

  constructor(plant: Plant, controller: NetworkController) {
    this.#plant = plant;
    this.#controller = controller;
  }

  /** One frame, one cycle and, while the controller is controlling, one message to the devices. */
  step(timeMs: number): CycleReport {
    const frame = this.#plant.advanceTo(timeMs);
    // On a bus, a spoilt frame is refused before it reaches the controller.
    if (frame && !this.#plant.hasFault('malformed_frames')) {
      this.#controller.ingest({ timeMs: Date.parse(frame.time), values: frame.values }, timeMs);
    }
    const report = this.#controller.cycle(timeMs);
    if (report.status.state === 'controlling') {
      const valid_until = formatTime(timeMs + VALID_FOR_MS);
      this.#plant.receive({ epoch: 1, seq: ++this.#seq, valid_until, commands: report.commands });
    }
    return report;
  }
}
