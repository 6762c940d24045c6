/** LoadShape and XYCurve. */
import type { Profile } from '../../../network/model.js';
import { columnsOfFile, numbersOf } from '../script/data-files.js';
import type { Value } from '../syntax/value.js';
import { Vocabulary } from '../syntax/vocabulary.js';
import { DssObject } from './object.js';

const HOURS_PER_UNIT: Readonly<Record<string, number>> = { interval: 1, minterval: 1 / 60, sinterval: 1 / 3600 };

/** Thousands of loads may ask for the peak of one long shape. */
const peaks = new WeakMap<readonly number[], number>();

function indexOfPeak(values: readonly number[]): number {
  const index =
    peaks.get(values) ?? values.reduce((peak, value, k) => (Math.abs(value) > Math.abs(values[peak]) ? k : peak), 0);
  peaks.set(values, index);
  return index;
}

export class LoadShape extends DssObject {
  static readonly className = 'loadshape';
  static readonly properties = new Vocabulary(`npts interval mult hour mean stddev csvfile sngfile dblfile action qmult
    useactual pmax qmax sinterval minterval pbase qbase pmult pqcsvfile memorymapping interpolation like`);

  readonly given = { npts: 0, useactual: false, pbase: 0, qbase: 0 };
  /** 0 where each sample has its own hour. */
  #intervalHours = 1;
  #series: Record<'hours' | 'p' | 'q', readonly number[]> = { hours: [], p: [], q: [] };

  override set(property: string, value: Value): void {
    super.set(property, value);
    const series = this.#series;
    const { files } = this.circuit;
    const kept = (values: readonly number[]): readonly number[] =>
      this.given.npts > 0 ? values.slice(0, this.given.npts) : values;
    if (property in HOURS_PER_UNIT) this.#intervalHours = HOURS_PER_UNIT[property] * value.number();
    else if (property === 'mult' || property === 'pmult') series.p = kept(numbersOf(value, files));
    else if (property === 'qmult') series.q = kept(numbersOf(value, files));
    else if (property === 'hour') series.hours = kept(numbersOf(value, files));
    else if (property === 'action' && value.word().startsWith('n')) this.#normalise();
    else if (property.endsWith('file')) {
      const names = (['hours', 'p', 'q'] as const).slice(
        Number(this.#intervalHours !== 0),
        property === 'pqcsvfile' ? 3 : 2,
      );
      for (const [k, column] of columnsOfFile(property, value, names.length, files).entries())
        series[names[k]] = kept(column);
    }
  }

  #normalise(): void {
    const { p, q, hours } = this.#series;
    this.#series = { hours, p: divided(p, this.given.pbase), q: divided(q, this.given.qbase) };
    this.given.useactual = false;
  }

  override copy(other: this): void {
    super.copy(other);
    this.#intervalHours = other.#intervalHours;
    this.#series = { ...other.#series };
  }

  /** The sample with the most active power. */
  peak(): { kw: number; kvar: number } {
    const { p, q } = this.#series;
    const at = indexOfPeak(p);
    return { kw: p[at] ?? 0, kvar: q[at] ?? 0 };
  }

  /** Undefined where it has no samples. A shape in kW becomes multiples of its peak. */
  profile(): Profile | undefined {
    const { p, q } = this.#series;
    if (p.length === 0) return undefined;
    const hours = p.map((_, k) => (this.#intervalHours === 0 ? this.#series.hours[k] : (k + 1) * this.#intervalHours));
    if (!hours.every((hour, k) => Number.isFinite(hour) && hour >= (hours[k - 1] ?? 0))) {
      this.fail('it needs an interval, or a rising hour for each sample');
    }
    const { kw, kvar } = this.given.useactual ? this.peak() : { kw: 1, kvar: 1 };
    const reactive = q.length > 0 && kvar !== 0 ? { q: p.map((_, k) => (q[k] ?? 0) / kvar) } : {};
    return { name: this.name, hours, p: p.map((value) => value / (kw || 1)), ...reactive };
  }
}

/** By `base`, or without one by their own peak. */
function divided(values: readonly number[], base: number): number[] {
  const divisor = base > 0 ? base : Math.abs(values[indexOfPeak(values)]) || 1;
  return values.map((value) => value / divisor);
}

export class XyCurve extends DssObject {
  static readonly className = 'xycurve';
  static readonly properties = new Vocabulary(
    'npts points yarray xarray csvfile sngfile dblfile x y xshift yshift xscale yscale like',
  );

  readonly given = { npts: 0 };
  #x: readonly number[] = [];
  #y: readonly number[] = [];

  override set(property: string, value: Value): void {
    super.set(property, value);
    const { files } = this.circuit;
    if (property === 'xarray') this.#x = numbersOf(value, files);
    else if (property === 'yarray') this.#y = numbersOf(value, files);
    else if (property.endsWith('file')) [this.#x, this.#y] = columnsOfFile(property, value, 2, files);
    else if (property === 'points') {
      const pairs = numbersOf(value, files);
      [this.#x, this.#y] = [0, 1].map((column) => pairs.filter((_, k) => k % 2 === column));
    }
  }

  override copy(other: this): void {
    super.copy(other);
    [this.#x, this.#y] = [other.#x, other.#y];
  }

  /** Along the line between the two nearest points, beyond the ends too. */
  at(position: number): number {
    const [x, y] = [this.#x, this.#y];
    const count = Math.min(x.length, y.length, Math.round(this.given.npts) || Infinity);
    if (count < 2) return y[0] ?? this.fail('it has no points');
    let upper = 1;
    while (upper < count - 1 && x[upper] < position) upper++;
    return y[upper - 1] + ((y[upper] - y[upper - 1]) * (position - x[upper - 1])) / (x[upper] - x[upper - 1]);
  }
}
