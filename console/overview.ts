/** The top of a network's page: its state, mode, alarms and main figures. */
import type { Mode, NetworkDetail } from './api.js';
import { byId, element, fill, KeyedRows, type Row, segments } from './dom.js';
import { clock, count, energy, fixed, power, sentence, UNKNOWN } from './format.js';
import { alarmTone, MODES, standingOf, type Tone, worded } from './words.js';

type Alarm = NetworkDetail['alarms'][number];

/** The network's tab counts them all. */
const MOST_ALARMS = 100;
const ISO_TIME = /\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])T(?:[01]\d|2[0-3])(?::[0-5]\d){2}(?:\.\d+)?Z/g;

export class Overview {
  readonly #markMode: (mode?: Mode) => void;
  readonly #alarms = new KeyedRows<Alarm>(byId('alarms'), ({ code, point }) => `${code} ${point}`, alarmRow);

  constructor(onMode: (mode: Mode) => void) {
    const labels = Object.entries(MODES).map(([mode, { label }]) => [mode as Mode, label] as const);
    this.#markMode = segments(byId('modes'), labels, onMode);
  }

  show(network: NetworkDetail): void {
    const standing = standingOf(network);
    const isLeading = network.role === 'leading';
    const calm = isLeading && network.alarms.length === 0 && ' No alarms.';
    fill(byId('name'), network.name);
    byId('state').className = `state ${standing.tone ?? ''}`;
    fill(byId('state'), worded(standing));
    fill(byId('state-meaning'), network.problem ?? standing.meaning, calm);
    byId('modes').hidden = !isLeading;
    byId('panels').hidden = !isLeading;
    byId('panels').classList.toggle('without-estimate', !network.present);
    this.#markMode(network.mode);
    const rank = ({ code }: Alarm): number => Number(alarmTone(code) === 'warning');
    this.#alarms.show(network.alarms.toSorted((a, b) => rank(a) - rank(b)).slice(0, MOST_ALARMS));
    fill(byId('figures'), ...[voltage, losses, saving, energySaved, solve, data].map((tell) => tile(tell(network))));
  }
}

function alarmRow({ code }: Alarm): Row<Alarm> {
  const tone = alarmTone(code);
  const [cause, age] = [element('span'), element('small')];
  const node = element('p', tone, worded({ label: sentence(code), tone }, 'b'), cause, age);
  // A new alarm is announced. The figures in its message change at each cycle, and are not.
  cause.ariaLive = 'off';
  const show = ({ point, message, since }: Alarm): void => {
    fill(cause, point !== undefined && !message.includes(point) && `${point}: `, message.replace(ISO_TIME, clock));
    fill(age, `since ${clock(since)}`);
  };
  return { node, show };
}

interface Figure {
  readonly title: string;
  readonly value?: readonly [value: string, unit: string];
  readonly detail?: string;
  readonly tone?: Tone;
}

function tile({ title, value: [value, unit] = [UNKNOWN, ''], detail = 'No estimate', tone }: Figure): HTMLElement {
  return element(
    'div',
    tone,
    element('dt', '', title),
    element('dd', 'value', `${value} `, element('small', '', unit)),
    element('dd', 'detail', worded({ label: detail, tone })),
  );
}

function voltage({ present }: NetworkDetail): Figure {
  if (!present) return { title: 'Voltage and limits' };
  const { min_voltage_pu: min, max_voltage_pu: max, violations } = present;
  return {
    title: 'Voltage and limits',
    value: [`${fixed(min, 3)}–${fixed(max, 3)}`, 'pu'],
    detail: violations === 0 ? 'All limits kept' : `${count(violations, 'limit')} not kept`,
    tone: violations === 0 ? undefined : 'warning',
  };
}

function losses({ present }: NetworkDetail): Figure {
  if (!present) return { title: 'Losses' };
  const share = present.demand_mw > 0 ? `${fixed((100 * present.losses_mw) / present.demand_mw, 1)}% of ` : 'Demand ';
  return { title: 'Losses', value: power(present.losses_mw), detail: share + power(present.demand_mw).join(' ') };
}

function saving({ present, optimised, estimated_saving: saved, state }: NetworkDetail): Figure {
  const offered = present &&
    optimised && {
      losses_mw: present.losses_mw - optimised.losses_mw,
      demand_mw: present.demand_mw - optimised.demand_mw,
    };
  const [title, figures] = state === 'advising' ? ['The advice would save', offered] : ['Estimated saving', saved];
  if (!figures) return { title, detail: 'Only while controlling' };
  return { title, ...inDemandAndLosses(power(figures.demand_mw), power(figures.losses_mw)) };
}

function energySaved({ estimated_energy_saved: saved }: NetworkDetail): Figure {
  const title = 'Estimated energy saved';
  if (saved.demand_mwh === 0) return { title, detail: 'Only while controlling' };
  return { title, ...inDemandAndLosses(energy(saved.demand_mwh), energy(saved.losses_mwh)) };
}

function inDemandAndLosses(value: [string, string], inLosses: [string, string]): Omit<Figure, 'title'> {
  return { value, detail: value.join() === inLosses.join() ? 'All in losses' : `In losses ${inLosses.join(' ')}` };
}

function solve({ solve: last }: NetworkDetail): Figure {
  if (!last) return { title: 'Last solve', detail: 'None yet' };
  const ending = last.status === 'optimal' ? `${last.warm_start ? 'warm' : 'cold'} start` : last.status;
  return {
    title: 'Last solve',
    value: [fixed(last.solve_ms, last.solve_ms < 100 ? 1 : 0), 'ms'],
    detail: `${count(last.iterations, 'iteration')}, ${ending}`,
    tone: last.status === 'optimal' ? undefined : 'warning',
  };
}

function data({ based_on: basedOn, bus_connected: isConnected, present }: NetworkDetail): Figure {
  const fit = present ? `Estimator fit ${fixed(present.fit, 2)}` : undefined;
  return {
    title: 'Newest frame used',
    value: basedOn === undefined ? undefined : [clock(basedOn), ''],
    detail: isConnected ? fit : 'The bus is down',
    tone: isConnected ? undefined : 'alarm',
  };
}
