/** A tab for each network, with its state, mode and alarms. The arrow keys move along them. */
import type { NetworkSummary } from './api.js';
import { byId, element, fill, KeyedRows, type Row } from './dom.js';
import { count } from './format.js';
import { alarmTone, standingOf, worded } from './words.js';

export class NetworkTabs {
  readonly #rows = new KeyedRows<NetworkSummary>(
    byId('networks'),
    ({ name }) => name,
    ({ name }) => this.#tab(name),
  );
  #chosen?: string;

  constructor(private readonly onChoose: (network: string) => void) {
    const list = byId('networks');
    list.addEventListener('keydown', (event) => {
      const here = event.target as HTMLElement;
      const next = {
        ArrowLeft: here.previousElementSibling ?? list.lastElementChild,
        ArrowRight: here.nextElementSibling ?? list.firstElementChild,
        Home: list.firstElementChild,
        End: list.lastElementChild,
      }[event.key];
      if (!(next instanceof HTMLElement)) return;
      event.preventDefault();
      next.focus();
      next.click();
    });
  }

  show(networks: readonly NetworkSummary[], chosen?: string): void {
    this.#chosen = chosen;
    this.#rows.show(networks);
  }

  #tab(name: string): Row<NetworkSummary> {
    const [title, summary] = [element('b', '', name), element('small')];
    const node = element('button', '', title, summary);
    node.role = 'tab';
    node.addEventListener('click', () => this.onChoose(name));
    const show = (network: NetworkSummary): void => {
      const { alarms, mode } = network;
      const { label, tone } = standingOf(network);
      const worst = alarms.some(({ code }) => alarmTone(code) === 'alarm') ? 'alarm' : 'warning';
      node.ariaSelected = String(name === this.#chosen);
      node.tabIndex = name === this.#chosen ? 0 : -1;
      fill(
        summary,
        worded({ label, tone }),
        mode && mode !== 'off' && element('span', 'mode', ` · ${mode}`),
        alarms.length > 0 && ' · ',
        alarms.length > 0 && worded({ label: count(alarms.length, 'alarm'), tone: worst }),
      );
    };
    return { node, show };
  }
}
