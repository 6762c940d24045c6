import { repeat, take } from 'rxjs';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { type Clock, StreamClock, WallClock } from '../../src/service/clocks.js';

/** The times of the cycles, as they come. */
function cyclesOf(clock: Clock) {
  const times: number[] = [];
  clock.due$.pipe(take(1), repeat()).subscribe(() => times.push(clock.startCycle()));
  return times;
}

describe('the wall clock', () => {
  beforeEach(() => void vi.useFakeTimers({ now: 0 }));
  afterEach(() => void vi.useRealTimers());

  function play(frameTimes: number[], endMs: number) {
    const clock = new WallClock({ intervalMs: 1000, heartbeatMs: 2000, skewMs: 5000 });
    const cycles = cyclesOf(clock);
    for (const timeMs of frameTimes) {
      vi.advanceTimersByTime(timeMs - Date.now());
      clock.onFrame(timeMs, true);
    }
    vi.advanceTimersByTime(endMs - Date.now());
    return cycles;
  }

  it('starts a cycle at once for a frame that comes an interval after the last', () => {
    expect(play([100, 1400, 2900], 3000)).toEqual([100, 1400, 2900]);
  });

  it('keeps to the interval under a flood', () => {
    const flood = Array.from({ length: 300 }, (_, index) => 5 + 10 * index);
    expect(play(flood, 3500)).toEqual([5, 1005, 2005, 3005]);
  });

  it('catches up with a plant that sends once an interval and was late once', () => {
    expect(play([0, 1120, 2000, 3000, 4000, 5000], 5500)).toEqual([0, 1120, 2070, 3020, 4000, 5000]);
  });

  it('beats without frames, and makes no frame wait for that', () => {
    expect(play([0, 4100], 6500)).toEqual([0, 2000, 4000, 4100, 6100]);
  });
});

describe('the stream clock', () => {
  it('starts a cycle for each frame that is an interval after the last, and never goes back', () => {
    const clock = new StreamClock(1000);
    const cycles = cyclesOf(clock);
    for (const timeMs of [5000, 5400, 6000, 2000, 6999, 60_000]) clock.onFrame(timeMs);
    expect(cycles).toEqual([5000, 6000, 60_000]);
  });
});
