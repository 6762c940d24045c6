import { describe, expect, it } from 'vitest';
import { studyJson } from '../../src/study/json.js';
import { studyPage } from '../../src/study/page/page.js';
import { runStudy } from '../../src/study/study.js';
import { shareOfBound, summarise } from '../../src/study/summary.js';
import type { StudyOptions } from '../../src/study/types.js';
import { MINUTE, twoBus, twoBusSolution } from '../simulators/plants.js';

const TAP = twoBus.devices.findIndex(({ group }) => group === 'taps');
const controller = { optimiser: { controls: ['taps'] } } as const;

/** An hour of steady load, in which only the tap may move. */
const study = (plant: StudyOptions['plant'] = {}, options: Partial<StudyOptions> = {}) =>
  runStudy(twoBus, {
    plant: { loads: 'steady', noise: false, ...plant },
    controller,
    intervalMs: MINUTE,
    durationMs: 60 * MINUTE,
    ...options,
  });

/** By brute force, in the closed form. */
function bestPosition(change = {}) {
  const allowed = Array.from({ length: 17 }, (_, position) => ({
    position,
    ...twoBusSolution({ ...change, position }),
  }));
  return allowed
    .filter(({ voltage }) => voltage <= 1.05)
    .reduce((best, one) => (one.lossesMw < best.lossesMw ? one : best));
}

describe('a steady hour', () => {
  const steady = study();
  const { none, local, vvo, bound } = steady.outcomes;

  it('adds up the closed form where nothing moves', () => {
    const { lossesMw, voltage } = twoBusSolution();
    for (const outcome of [none, local]) {
      expect(outcome.lossesMwh).toBeCloseTo(lossesMw, 7);
      expect(outcome.energyMwh).toBeCloseTo(50 + lossesMw, 7);
      expect(outcome.minVoltagePu).toBeCloseTo(voltage, 7);
      expect(outcome.operations[TAP]).toBe(0);
    }
  });

  it('has the best whole position as its bound, from the first minute', () => {
    expect(bound.lossesMwh).toBeCloseTo(bestPosition().lossesMw, 6);
    expect(bound.operations[TAP]).toBe(bestPosition().position);
  });

  it('counts what the plant did under VVO, which takes time to get there', () => {
    const positions = vvo.course.settings[TAP] as number[];
    expect(positions[0]).toBe(0);
    expect(vvo.lossesMwh).toBeCloseTo(
      positions.reduce((sum, position) => sum + twoBusSolution({ position }).lossesMw / 60, 0),
      7,
    );
    expect(vvo.operations[TAP]).toBe(positions.at(-1));
    expect(shareOfBound(steady)).toBeCloseTo(
      (local.lossesMwh - vvo.lossesMwh) / (local.lossesMwh - bound.lossesMwh),
      6,
    );
    expect(shareOfBound(steady)).toSatisfy((share: number) => share > 0.5 && share < 1);
  });

  it('is the same every time, with noise too', () => {
    expect(study({ noise: {} }, { durationMs: 10 * MINUTE })).toEqual(
      study({ noise: {} }, { durationMs: 10 * MINUTE }),
    );
  });

  it('does not let a saving hide more minutes out of limits', () => {
    const worse = { ...steady, outcomes: { ...steady.outcomes, vvo: { ...vvo, minutesOutOfLimits: 7 } } };
    expect(summarise(twoBus, worse, {}).findings[0]).toContain('out of limits for 7 min, and local control for 0');
    expect(summarise(twoBus, steady, {}).findings[0]).not.toContain('out of limits');
  });

  it('has its series in JSON only on request', () => {
    const json = (withSeries: boolean) => JSON.parse(JSON.stringify(studyJson(twoBus, steady, {}, withSeries)));
    expect(json(false).scenarios.none).not.toHaveProperty('series');
    expect(json(true).scenarios.none.series.settings['tap/1/position']).toEqual(Array(60).fill(0));
    expect(json(true).scenarios.none.series.hour[30]).toBe(0.5);
  });

  it("keeps users' names as text in the page", () => {
    const name = '</script><img src=x onerror=alert(1)>';
    const devices = twoBus.devices.map((device) => ({ ...device, point: name }));
    const page = studyPage({ ...twoBus, name, devices }, steady, {}, [name]);
    expect(page).not.toContain('<img');
    expect(page.match(/<\/script>/g)).toHaveLength(1);
  });
});

it('counts minutes out of limits, and local control clears them after its delay', () => {
  expect(twoBusSolution({ load: 2.2 }).voltage).toBeLessThan(0.95);
  const faults = [{ kind: 'load_step', value: 2.2, afterMs: 10 * MINUTE }] as const;
  const { none, local, bound } = study({ faults }, { durationMs: 30.5 * MINUTE }).outcomes;
  expect([none.minutesOutOfLimits, local.minutesOutOfLimits, bound.minutesOutOfLimits]).toEqual([20.5, 2, 0]);
});

it('gives the bound the true impedances', () => {
  const { bound } = study({ faults: [{ kind: 'impedance_error', value: 1.5 }] }, { durationMs: 2 * MINUTE }).outcomes;
  expect(30 * bound.lossesMwh).toBeCloseTo(bestPosition({ impedance: 1.5 }).lossesMw, 6);
});

it('leaves the minutes of a collapse out of every scenario, and says so', () => {
  const collapsed = study(
    { faults: [{ kind: 'collapse', afterMs: 5 * MINUTE, forMs: 3 * MINUTE }] },
    { durationMs: 15 * MINUTE },
  );
  const { none } = collapsed.outcomes;
  expect([collapsed.minutesLeftOut, none.minutesUnsolved, none.course.lossesMw[6]]).toEqual([3, 3, null]);
  expect(none.lossesMwh).toBeCloseTo((twoBusSolution().lossesMw * 12) / 60, 7);
  expect(summarise(twoBus, collapsed, {}).findings).toContain(
    '3 min are left out of all four, since one had no solution.',
  );
});

it('claims no share of a bound that offers nothing', () => {
  const idle = study({}, { controller: { optimiser: { controls: [] } }, durationMs: 3 * MINUTE });
  expect(shareOfBound(idle)).toBeUndefined();
  expect(summarise(twoBus, idle, {}).findings[0]).toBe('The bound offers no saving in losses over local control.');
});
