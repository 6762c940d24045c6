/** Progress of a long job, on standard error so that the result stays clean. */
import { spanText } from '../../simulators/clock-text.js';
import { printable } from './output.js';

const REDRAW_MS = 200;
const CLEAR_LINE = '\r\x1b[K';

/** On a terminal, one line that is redrawn and at last removed. Elsewhere, a line for each tenth. */
export function progressLine(label: string): (done: number, total: number) => void {
  const { stderr } = process;
  const beganMs = performance.now();
  let shown = { atMs: -Infinity, tenth: 0 };
  return (done, total) => {
    const nowMs = performance.now();
    const tenth = Math.floor((10 * done) / total);
    if (stderr.isTTY && done === total) return void stderr.write(CLEAR_LINE);
    if (stderr.isTTY ? nowMs < shown.atMs + REDRAW_MS : tenth === shown.tenth) return;
    shown = { atMs: nowMs, tenth };
    const leftMs = ((nowMs - beganMs) * (total - done)) / done;
    const unitMs = leftMs < 60_000 ? 1000 : leftMs < 3_600_000 ? 60_000 : 360_000;
    const left = done < total ? `, about ${spanText(unitMs * Math.ceil(leftMs / unitMs))} left` : '';
    const text = printable(`${label}: ${Math.floor((100 * done) / total)}%${left}`);
    stderr.write(stderr.isTTY ? CLEAR_LINE + text : `${text}\n`);
  };
}
