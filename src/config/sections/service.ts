/** How `vvo run` paces its cycles, where it keeps its state, and how it uses the machine. */
import Type from 'typebox';
import { choice, duration, filePath, section } from '../keys.js';
import { CLOCKS, LOG_LEVELS, MODES } from '../names.js';

export const serviceKeys = {
  mode: choice(MODES, {
    description:
      "advisory publishes advice, automatic sends commands, off does neither. An operator's stored choice stands until this changes.",
    default: 'advisory',
  }),
  service: section("The pace of the network's cycles.", {
    interval: duration({ description: 'The shortest time between two cycles.', default: '1s' }),
    clock: choice(CLOCKS, {
      description: 'stream takes the time from the frames, for simulation in lock step.',
      default: 'wall',
    }),
    valid_for: Type.Optional(
      duration({ description: 'How long a setpoints message is valid. Default: 10s, or three intervals if longer.' }),
    ),
    overdue_after: duration({
      description: 'A cycle that takes longer sends no commands. After twice as long, its worker is replaced.',
      default: '10s',
    }),
    own_worker: Type.Optional(
      Type.Boolean({ description: 'True gives it a worker thread to itself. Default: true from 1,000 nodes.' }),
    ),
  }),
};

export const serviceProcessKeys = {
  state_directory: Type.Optional(
    filePath({ description: 'Where state and the audit log are kept. Without it, a restart forgets the state.' }),
  ),
  audit: section('The audit log of each network, in the state directory.', {
    file_mb: Type.Number({ exclusiveMinimum: 0, default: 32, description: 'The size at which a new file is begun.' }),
    files: Type.Integer({ minimum: 2, default: 16, description: 'How many files are kept. The oldest is deleted.' }),
  }),
  workers: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: 256,
      description: 'The worker threads that the networks share. Default: one a core, and at least 4.',
    }),
  ),
  log_level: choice(LOG_LEVELS, { description: 'debug adds a line for every cycle.', default: 'info' }),
};
