import { describe, expect, it } from 'vitest';
import { Plant } from '../../simulators/plant.js';
import { loadConfig } from '../../src/config/load-config.js';
import { buildNetwork } from '../../src/config/load-model.js';
import { isAuditLine } from '../../src/service/audit/reader.js';
import { modelDigest } from '../../src/service/audit/records.js';
import { modelConfigOf } from '../../src/service/model.js';
import { type ReplayOptions, replayAudit, replayFrames } from '../../src/service/replay.js';

const config = loadConfig('ieee14', { limits: { vmin_pu: 0.95, vmax_pu: 1.1 } });
const network = await buildNetwork(config);
const frame = new Plant(network, { startMs: 0, loads: 'steady', noise: false, localControl: false }).advanceTo(60_000);
const time = frame?.time;

async function replay(run: typeof replayAudit, records: unknown[], options: Partial<ReplayOptions> = {}) {
  const lines = records.map((record, index) => ({
    text: typeof record === 'string' ? record : JSON.stringify(record),
    place: { file: 'log', line: index + 1 },
  }));
  const warnings: string[] = [];
  const cycles = [];
  const warn: ReplayOptions['warn'] = (problem, { line }) => warnings.push(`${line}: ${problem}`);
  for await (const cycle of run(lines, { config, warn, ...options })) cycles.push(cycle);
  return { cycles, warnings };
}

const advised = (await replay(replayFrames, [frame])).cycles[0].decision;
const start = {
  ...{ type: 'start', version: 1, time, cause: 'start', network: 'ieee14', epoch: 1 },
  ...{ model_sha256: modelDigest(network), config: modelConfigOf(config), options: {} },
  ...{ state: { mode: 'advisory', devices: {} }, steps: [] },
};
const values = { type: 'frame', time, frame_time: time, values: frame?.values };

describe('a replay of frames', () => {
  it('advises, and passes over bad lines and unknown points with their places', async () => {
    const later = { time: 120_000, values: { ...frame?.values, 'load/99/p_mw': 1 } };
    const { cycles, warnings } = await replay(replayFrames, [frame, '{"time', later]);
    expect(cycles.map(({ decision }) => decision.outcome)).toEqual(['advised', 'advised']);
    expect(warnings).toEqual(['2: the frame is not JSON', expect.stringMatching(/^3: .*load\/99/)]);
  });

  it('is told from that of an audit log by its first line', () => {
    const kinds = [start, frame].map((json) =>
      isAuditLine({ text: JSON.stringify(json), place: { file: '', line: 1 } }),
    );
    expect(kinds).toEqual([true, false]);
  });
});

describe('a replay of an audit log', () => {
  it("decides by the log's settings, unless it is a what-if", async () => {
    const other = loadConfig('ieee14', { controls: ['capacitors'] });
    const same = await replay(replayAudit, [start, values, advised], { config: other });
    const whatIf = await replay(replayAudit, [start, values, advised], { config: other, isWhatIf: true });
    expect([same.cycles[0].logged, same.warnings]).toEqual([undefined, []]);
    expect(whatIf.cycles[0].logged?.commands).toEqual(advised.commands);
  });

  it('notices a command that is not the one it reaches', async () => {
    const [first, ...rest] = advised.commands;
    const altered = { ...advised, commands: [{ ...first, value: first.value + 1e-9 }, ...rest] };
    expect((await replay(replayAudit, [start, values, altered])).cycles[0].logged).toBeDefined();
  });

  it('ends a solve where the deadline ended it', async () => {
    const { cycles } = await replay(replayAudit, [start, values, { ...advised, overdue_at_check: 2 }]);
    expect(cycles[0].decision).toMatchObject({ state: 'holding', commands: [], alarms: [{ code: 'cycle_overdue' }] });
  });

  it('warns of another model, and of a beginning in mid-run', async () => {
    const { warnings } = await replay(replayAudit, [{ ...start, cause: 'rotation', model_sha256: 'other' }]);
    expect(warnings).toEqual([expect.stringContaining('the model is not'), expect.stringContaining('mid-run')]);
  });

  it('skips from a gap to the next start', async () => {
    const gap = { type: 'note', time, cause: 'gap' };
    const records = [start, '{"type":"fr', gap, advised, { ...start, cause: 'gap', steps: [values] }, advised];
    expect((await replay(replayAudit, records)).cycles.map(({ logged }) => logged)).toEqual([undefined]);
  });

  it.each([
    [[values], /^log:1: .*must begin with a "start"/],
    [[{ ...start, version: 2 }], /^log:1: .*version 2/],
    [[start, 'torn', values], /^log:2: .*damaged/],
    [[start, frame], /^log:2: is not a record/],
    [[start, { ...values, time: 'noon' }], /^log:2: .*time/],
    [[start, { ...advised, commands: null }], /^log:2: .*commands/],
    [[start, { type: 'action', time, action: { type: 'mode', mode: 'on' } }], /^log:2: /],
    [[start, { type: 'action', time, action: { type: 'lock-out', point: 'tap/1', locked: true } }], /^log:2: /],
    [[{ ...start, config: { name: 'x', devices: 3, add: { taps: 1 } } }], /^log:1: /],
    [[{ ...start, state: { mode: 'off', devices: null } }], /^log:1: /],
  ])('refuses a damaged log at its line (%#)', async (records, message) => {
    await expect(replay(replayAudit, records)).rejects.toThrow(message);
  });
});
