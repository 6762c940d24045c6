/** What is optimised, by which method, and within which limits. */
import Type from 'typebox';
import { choice, entry, named } from '../keys.js';
import { CONTROL_GROUPS, METHODS, OBJECTIVES } from '../names.js';

const weight = (description: string) => Type.Optional(Type.Number({ minimum: 0, description }));
const voltage = (description: string) => Type.Optional(Type.Number({ minimum: 0, maximum: 2, description }));
const rating = (description: string) => Type.Optional(Type.Number({ minimum: 0, description }));

const weights = entry('The weights of a sum, which is in MW where "losses" is 1.', {
  losses: weight('For each MW lost.'),
  energy: weight('For each MW taken by losses, loads and shunts.'),
  reactive_losses: weight('For each Mvar taken by the branches.'),
  voltage: weight('For each pu² of Σ (V − target)².'),
  effort: weight('For Σ (move / range)² over the controlled devices.'),
});

const limits = entry('Voltage limits and ratings.', {
  vmin_pu: voltage("The lowest voltage at every bus, or at a feeder's loads. Default: the model's."),
  vmax_pu: voltage("The highest voltage at every bus, or at a feeder's loads. Default: the model's."),
  ratings: Type.Optional(Type.Boolean({ description: 'False ignores all ratings. Default: true.' })),
  buses: Type.Optional(
    named(
      'Voltage limits of single buses, by name or number. A * in a name stands for any text.',
      entry("A bus's limits.", { vmin_pu: voltage('The lowest voltage.'), vmax_pu: voltage('The highest voltage.') }),
    ),
  ),
  branches: Type.Optional(
    named(
      'Ratings, by a name such as branch/3, line/650632 or transformer/sub. A * stands for any text.',
      entry('A rating, in one of two units. 0 removes it.', {
        rating_mva: rating('The current that carries this power, over all phases, at 1 pu of voltage.'),
        rating_a: rating('The current in any phase, at the from end.'),
      }),
    ),
  ),
});

export const optimisationKeys = {
  objective: Type.Optional(
    Type.Union([choice(OBJECTIVES, { description: 'One quantity.' }), weights], {
      description: 'What to minimise: losses (the default), energy (CVR), voltage (a flat profile), or a weighted sum.',
    }),
  ),
  target_voltage_pu: voltage('What the voltage objective aims at. Default: 1.'),
  method: Type.Optional(choice(METHODS, { description: 'The interior-point method. Default: predictor-corrector.' })),
  controls: Type.Optional(
    Type.Array(choice(CONTROL_GROUPS, { description: 'A kind of device.' }), {
      description: 'The kinds of device that may move. Default: all.',
    }),
  ),
  limits: Type.Optional(limits),
};
