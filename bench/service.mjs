/**
 * The service through Mosquitto: latency, how many networks one process holds, and whether its memory stays flat.
 * The broker and the plants run on the same cores as the service.
 *
 *   node bench/service.mjs [latency] [capacity] [endurance] [--smoke]
 */
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { withService } from './service/rig.mjs';

const isSmoke = process.argv.includes('--smoke');
const SIZE = isSmoke
  ? { frames: 40, networks: 4, mostSettleS: 20, measureS: 3, floodS: 4, cycles: 1000, moreTries: 1 }
  : { frames: 1000, networks: 100, mostSettleS: 40, measureS: 10, floodS: 24, cycles: 100_000, moreTries: 2 };
const HELD_SHARE = 0.99;
const SETTLED_MS = 100;
const FLAT_GROWTH = 0.05;

const quantile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? Number.NaN;
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const verdict = (isMet) => (isMet ? 'met' : 'MISSED');

function printTable(title, header, rows) {
  const lines = [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`### ${title}\n\n${lines.join('\n')}\n`);
}

/** Sends the next minute's frame. Resolves with the time to its setpoints, or with undefined if it got none. */
function exchange(field) {
  const frame = field.plant.advanceTo(field.plant.timeMs + 60_000);
  const text = JSON.stringify(frame);
  return new Promise((resolve, reject) => {
    const patience = setTimeout(() => reject(new Error('a frame got no answer')), 30_000).unref();
    const sentAtMs = performance.now();
    let latencyMs;
    field.onSetpoints = (_, atMs) => {
      latencyMs = atMs - sentAtMs;
    };
    field.onStatus = ({ based_on }) => {
      if (based_on !== frame.time) return;
      clearTimeout(patience);
      resolve(latencyMs);
    };
    field.publish(text);
  });
}

async function latency() {
  const rows = [];
  for (const hasState of [false, true]) {
    const all = await withService({ model: 'ieee118', count: 1, clock: 'stream', hasState }, async ({ fields }) => {
      const times = [];
      for (let frame = 0; frame < 1.1 * SIZE.frames; frame++) times.push(await exchange(fields[0]));
      return times.slice(-SIZE.frames);
    });
    const times = all.filter((ms) => ms !== undefined);
    const [p50, p90, p99, most] = [0.5, 0.9, 0.99, 1].map((share) => quantile(times, share));
    const figures = [p50, p90, p99, most].map((ms) => ms.toFixed(1));
    const target = `p99 ≤ 20: ${verdict(p99 <= 20)}`;
    rows.push([hasState ? 'on disk' : 'none', `${times.length} of ${all.length}`, ...figures, target]);
  }
  const header = ['state and audit log', 'frames with setpoints', 'p50 ms', 'p90 ms', 'p99 ms', 'max ms', 'target'];
  printTable('Frame published to setpoints received: ieee118, a minute a frame, after a tenth as many', header, rows);
}

/** Calls `send` for each network every `periodMs`, spread evenly. What the plants are too slow for is left out. */
async function paced(fields, periodMs, goesOn, send) {
  const startMs = performance.now();
  for (let round = 0; goesOn(); round++) {
    const roundMs = Math.max(startMs + round * periodMs, performance.now() - periodMs / 2);
    for (const [index, field] of fields.entries()) {
      const waitMs = roundMs + (index * periodMs) / fields.length - performance.now();
      await (waitMs >= 1 ? sleep(waitMs) : new Promise(setImmediate));
      send(field);
    }
  }
}

/** The share of the frames due that get setpoints of their own within a second, once the cold starts are over. */
async function hold({ fields, scrape }) {
  const answers = [];
  for (const field of fields) {
    field.sent = new Map();
    field.onSetpoints = ({ based_on }, atMs) => {
      const sentAtMs = field.sent.get(based_on);
      if (field.sent.delete(based_on)) answers.push({ sentAtMs, ms: atMs - sentAtMs });
    };
  }
  const send = (field) => {
    const frame = field.plant.advanceTo(Date.now());
    const text = JSON.stringify(frame);
    field.sent.set(frame.time, performance.now());
    field.publish(text);
  };
  /** Over the frames of `seconds` that ended a second ago. */
  const lately = (seconds) => {
    const toMs = performance.now() - 1000;
    const times = answers
      .filter(({ sentAtMs }) => sentAtMs >= toMs - 1000 * seconds && sentAtMs < toMs)
      .map(({ ms }) => ms);
    return { times, share: Math.min(1, times.filter((ms) => ms <= 1000).length / (fields.length * seconds)) };
  };
  const isSettled = ({ share, times }) => share >= HELD_SHARE && quantile(times, 0.5) < SETTLED_MS;
  let isSending = true;
  const sending = paced(fields, 1000, () => isSending, send);
  let settledS = 0;
  for (; settledS < SIZE.mostSettleS && !isSettled(lately(3)); settledS++) await sleep(1000);
  const [before, ownCpu] = [await scrape(), process.cpuUsage()];
  await sleep((SIZE.measureS + 1.5) * 1000);
  const [figures, { user, system }, after] = [lately(SIZE.measureS), process.cpuUsage(ownCpu), await scrape()];
  isSending = false;
  await sending;
  const spanMs = after.atMs - before.atMs;
  return {
    ...{ ...figures, count: fields.length, settledS, residentMb: after.residentMb },
    solved: (after.solves - before.solves) / (after.cycles - before.cycles),
    cores: (after.cpuMs - before.cpuMs) / spanMs,
    plantCores: (user + system) / 1000 / spanMs,
  };
}

/** The plant is measured once a second, and its values are sent ten times with new times. */
function flood({ fields, scrape }) {
  const send = (field) => {
    const nowMs = Date.now();
    if (!field.values || nowMs - field.plant.timeMs >= 1000) {
      field.values = JSON.stringify(field.plant.advanceTo(nowMs).values);
    }
    field.publish(`{"time":${nowMs},"values":${field.values}}`);
  };
  const endMs = performance.now() + SIZE.floodS * 1000;
  const sending = paced(fields, 100, () => performance.now() < endMs, send);
  return watchMemory(`Memory: ${fields.length} networks of ieee118, offered ten frames a second each`, scrape, sending);
}

async function capacity() {
  const fleetOf = (count) => ({ model: 'ieee118', count, clock: 'wall' });
  const runs = [];
  await withService(fleetOf(SIZE.networks), async (rig) => {
    runs.push(await hold(rig));
    await flood(rig);
  });
  const countsOf = (isHeld) => runs.filter(({ share }) => share >= HELD_SHARE === isHeld).map(({ count }) => count);
  for (let tries = 0; tries < SIZE.moreTries; tries++) {
    const [held, failed] = [Math.max(0, ...countsOf(true)), Math.min(...countsOf(false))];
    const { cores, plantCores } = runs.at(-1);
    // Up to where the cores would be nearly full, or else halfway to the least that failed.
    const room = Math.min(3, Math.max(1.15, (0.9 * availableParallelism()) / (cores + plantCores)));
    const count = Math.round(failed === Infinity ? held * room : (held + failed) / 2);
    runs.push(await withService(fleetOf(count), hold));
  }
  const rows = runs.map(({ count, settledS, share, times, solved, cores, plantCores, residentMb }) => [
    ...[count, settledS, percent(share), percent(solved)],
    ...[0.5, 0.99].map((part) => quantile(times, part).toFixed(1)),
    ...[cores.toFixed(2), plantCores.toFixed(2), residentMb.toFixed(0)],
    count === SIZE.networks ? `held: ${verdict(share >= HELD_SHARE)}` : '',
  ]);
  const header = [
    'networks',
    'seconds to settle',
    'answered in 1 s',
    'cycles that solved',
    'p50 ms',
    'p99 ms',
    'service cores',
    'plant cores',
  ];
  printTable('Networks of ieee118 at one frame a second', [...header, 'resident MB', 'target'], rows);
  const rule = `${percent(HELD_SHARE)} answered, on ${availableParallelism()} cores shared with the broker and the plants`;
  console.log(`The most held of those tried (${rule}): ${Math.max(0, ...countsOf(true))}.\n`);
}

/** Scrapes until `work` ends, and compares the second quarter of the run with the last. */
async function watchMemory(title, scrape, work) {
  const samples = [await scrape()];
  const ended = work.then(() => true);
  while (!(await Promise.race([ended, sleep(isSmoke ? 200 : 1000)]))) samples.push(await scrape());
  samples.push(await scrape());
  const quarters = [0, 1, 2, 3].map((quarter) => {
    const part = samples.slice((quarter * samples.length) / 4, ((quarter + 1) * samples.length) / 4);
    return quantile(
      part.map(({ residentMb }) => residentMb),
      0.5,
    );
  });
  const growth = quarters[3] / quarters[1] - 1;
  const [first, last] = [samples[0], samples.at(-1)];
  const row = [
    ...[((last.atMs - first.atMs) / 1000).toFixed(0), last.frames - first.frames, last.cycles - first.cycles],
    ...[quarters.map((mb) => mb.toFixed(0)).join(', '), percent(growth)],
    `≤ ${percent(FLAT_GROWTH)}: ${verdict(growth <= FLAT_GROWTH)}`,
  ];
  const header = ['seconds', 'frames taken', 'cycles', 'resident MB by quarter', 'second to last quarter', 'target'];
  printTable(title, header, [row]);
}

function endurance() {
  return withService({ model: 'ieee14', count: 4, clock: 'stream' }, ({ fields, scrape }) => {
    const drive = async (field) => {
      for (let cycle = 0; cycle < SIZE.cycles / fields.length; cycle++) await exchange(field);
    };
    return watchMemory('Memory: four networks of ieee14 in lock step', scrape, Promise.all(fields.map(drive)));
  });
}

const PARTS = { latency, capacity, endurance };
const chosen = Object.keys(PARTS).filter((name) => process.argv.includes(name));
for (const name of chosen.length > 0 ? chosen : Object.keys(PARTS)) await PARTS[name]();
