// Loaded with --import into a service under test. It makes a cycle misbehave when a frame holds a certain value, which
// stands for an input that meets a fault in the program. The controller itself never sees that value.
import { existsSync, writeFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { Controller } from '../../dist/src/control/controller.js';

const POINT = 'bus/2/va_deg';
const pause = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

const MISDEEDS = {
  1001: () => process.exit(9),
  1002: () => {
    throw new TypeError('sabotaged');
  },
  1005: () => pause(300),
  1003: () => {
    for (;;);
  },
  // Stays in the cycle, which it announces, until the test lets it go.
  1004: () => {
    writeFileSync(process.env.SABOTAGE_FILE, '');
    while (existsSync(process.env.SABOTAGE_FILE)) pause(5);
  },
};

const { ingest, cycle } = Controller.prototype;
Controller.prototype.ingest = function ({ timeMs, values: { [POINT]: code, ...values } }, nowMs) {
  // A replay runs on the main thread, and only needs the value taken out.
  this.misdeed = isMainThread ? undefined : MISDEEDS[code];
  return ingest.call(this, { timeMs, values }, nowMs);
};
Controller.prototype.cycle = function (...args) {
  const report = cycle.apply(this, args);
  const { misdeed } = this;
  this.misdeed = undefined;
  misdeed?.();
  return report;
};
