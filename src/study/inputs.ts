/** What a study was given, in sentences, so that its figures can be judged. */
import type { Config } from '../config/schema.js';
import type { Network } from '../network/model.js';

/** `profileNotes` tell how each of the user's profiles was read. */
export function inputsOf(
  network: Network,
  { simulator, objective }: Config,
  profileNotes: readonly string[],
): string[] {
  const { loads, load_scale, telemetry, noise, seed, faults } = simulator;
  const hasOwnShapes = network.profiles?.some(({ p }) => p.length > 1);
  const shapes = `${hasOwnShapes ? "the model's shapes, or else " : ''}built-in shapes, which are invented`;
  const subject = profileNotes.length > 0 ? 'Any other loads and solar' : 'Loads and solar';
  const hasNoise = noise.power_percent > 0 || noise.voltage_pu > 0;
  const errors = hasNoise
    ? `noise of ${noise.power_percent}% on powers and ${noise.voltage_pu} pu on voltages`
    : 'no noise';
  const played = faults.map(({ kind, target }) => (target ? `${kind} of ${target}` : kind));
  const hasOwnControls = network.kind === 'three-phase' || network.localControls.length > 0;
  return [
    ...profileNotes,
    `${subject} ${loads === 'steady' ? "keep the model's powers" : `follow ${shapes}`}.`,
    load_scale !== 1 && `All loads are multiplied by ${load_scale}.`,
    `Telemetry: ${[telemetry].flat().join(', ')}, with ${errors}; seed ${seed}.`,
    played.length > 0 && `Faults: ${played.join(', ')}.`,
    !hasOwnControls && 'The model describes no local controls, so usual ones are assumed.',
    network.kind === 'three-phase' &&
      objective === undefined &&
      'Least losses tend to push voltage up, and so may cost energy; for CVR use --objective energy.',
  ].filter((sentence) => sentence !== false);
}
