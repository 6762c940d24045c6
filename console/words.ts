/** How each state, status and outcome is put to the operator. */
import type { CommandRow, DeviceRow, Mode, NetworkSummary } from './api.js';
import { element } from './dom.js';
import { type SymbolName, symbol } from './symbols.js';

/** A tone is a colour and a symbol together. What is normal has none. */
export type Tone = 'alarm' | 'warning';

export interface Wording {
  readonly label: string;
  readonly tone?: Tone;
  readonly symbol?: SymbolName;
}

type Standing = NonNullable<NetworkSummary['state']> | Exclude<NetworkSummary['role'], 'leading'>;

const STANDINGS: Record<Standing, Wording & { readonly meaning: string }> = {
  controlling: { label: 'Controlling', symbol: 'running', meaning: 'Commands go to the field.' },
  advising: { label: 'Advising', symbol: 'ring', meaning: 'Advice only. No command goes to the field.' },
  waiting: { label: 'Waiting', symbol: 'paused', meaning: 'Not enough measurements have arrived yet.' },
  holding: { label: 'Holding', tone: 'alarm', meaning: 'No commands and no heartbeat until the cause clears.' },
  off: { label: 'Off', symbol: 'paused', meaning: 'No commands and no advice.' },
  loading: { label: 'Loading', symbol: 'paused', meaning: 'The model is being read.' },
  standby: { label: 'Standing by', symbol: 'paused', meaning: 'Another process leads this network.' },
  failed: { label: 'Failed', tone: 'alarm', meaning: 'This network could not be started.' },
};

export function standingOf({ role, state = 'waiting' }: NetworkSummary): (typeof STANDINGS)[Standing] {
  return STANDINGS[role === 'leading' ? state : role];
}

export const MODES: Record<Mode, { readonly label: string; readonly effect: string }> = {
  off: {
    label: 'Off',
    effect: 'Commands, advice and the heartbeat stop. Field devices return to their local control.',
  },
  advisory: {
    label: 'Advisory',
    effect: 'The controller gives advice, and sends no commands and no heartbeat. Field devices follow local control.',
  },
  automatic: {
    label: 'Automatic',
    effect: 'The controller will move taps, capacitors and setpoints in the field by itself, from the next cycle on.',
  },
};

export const DEVICE_STATUSES: Record<DeviceRow['status'], Wording> = {
  available: { label: 'Available' },
  moving: { label: 'Moving' },
  delayed: { label: 'Resting' },
  'budget-spent': { label: 'Budget spent', tone: 'warning' },
  'locked-out': { label: 'Locked out', tone: 'warning', symbol: 'lock' },
  local: { label: 'In local mode', tone: 'warning' },
  overridden: { label: 'Moved by others', tone: 'warning' },
  unresponsive: { label: 'Unresponsive', tone: 'warning' },
  'unknown-position': { label: 'Position unknown', tone: 'warning' },
  'out-of-service': { label: 'Out of service' },
  uncontrolled: { label: 'Not controlled' },
};

export const OUTCOMES: Record<CommandRow['outcome'], Wording> = {
  advised: { label: 'Advised' },
  sent: { label: 'Sent' },
  confirmed: { label: 'Confirmed', symbol: 'check' },
  abandoned: { label: 'Abandoned' },
  retried: { label: 'Sent again', tone: 'warning' },
  unsent: { label: 'Not sent', tone: 'alarm' },
  failed: { label: 'Failed', tone: 'alarm' },
};

/** Control goes on in spite of these, and the voltages are still kept. */
const LESSER_ALARMS = new Set([
  'bad_measurement',
  'device_unresponsive',
  'position_unknown',
  'foreign_move',
  'budget_spent',
]);

export const alarmTone = (code: string): Tone => (LESSER_ALARMS.has(code) ? 'warning' : 'alarm');

export function worded({ label, tone, symbol: name = tone }: Wording, tag: 'span' | 'b' = 'span'): HTMLElement {
  return element(tag, tone, name && symbol(name), name ? ` ${label}` : label);
}
