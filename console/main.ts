/** The console: it polls the API, and hands each answer to the part of the page that shows it. */
import { api, type Mode, type NetworkList, Refused, setToken } from './api.js';
import { Charts } from './charts.js';
import { Dialog } from './dialog.js';
import { byId, fill } from './dom.js';
import { clock, deviceName } from './format.js';
import { NetworkTabs } from './network-tabs.js';
import { Overview } from './overview.js';
import { poll } from './poll.js';
import { CommandTable, DeviceTable } from './tables.js';
import { Voltages } from './voltages.js';
import { MODES } from './words.js';

const PAUSE_MS = 1000;

let chosen = '';
let list: NetworkList | undefined;
let lastContactMs: number | undefined;
/** False until the chosen network's topology is here, and after a break in which the model may have changed. */
let hasTopology = false;

const tabs = new NetworkTabs(choose);
const overview = new Overview(askMode);
const voltages = new Voltages();
const charts = new Charts();
const devices = new DeviceTable(askLockOut);
const commands = new CommandTable();
const dialog = new Dialog(refresh);

// The drawings wait for the solver's thread. State and alarms must not wait with them.
const polls = [poll(PAUSE_MS, () => updateState().then(showContact, showNoContact)), poll(PAUSE_MS, updateDrawings)];

readLink();
addEventListener('hashchange', readLink);
byId('enter-token').addEventListener('click', () => {
  const text = 'From another machine or a container, the data needs the token that the controller was started with.';
  dialog.ask({ title: 'Enter the token', text, verb: 'Continue' }, 'need_token');
});

function refresh(): void {
  for (const each of polls) each.hurry();
}

/** The token is taken out of the address, so that it is not bookmarked or seen over a shoulder. */
function readLink(): void {
  const link = new URLSearchParams(location.hash.slice(1));
  const token = link.get('token');
  if (token) setToken(token);
  choose(link.get('network') ?? chosen);
}

function choose(network: string): void {
  history.replaceState(null, '', network ? `#${new URLSearchParams({ network })}` : location.pathname);
  if (network !== chosen) {
    chosen = network;
    hasTopology = false;
    // Nothing of one network may be seen, or pressed, under the name of another.
    byId('network').hidden = true;
    voltages.showTopology(undefined);
    charts.showHistory(undefined);
    charts.showTrace([]);
    devices.clear();
    tabs.show(list?.networks ?? [], chosen);
  }
  refresh();
}

async function updateState(): Promise<void> {
  list = await api.networks();
  const { networks } = list;
  if (networks.length > 0 && !networks.some(({ name }) => name === chosen)) choose(networks[0].name);
  tabs.show(networks, chosen);
  if (networks.length === 0) return;
  const network = await api.detail(chosen);
  if (network.name !== chosen) return;
  document.title = `${network.name} · Volt/VAR console`;
  overview.show(network);
  devices.show(network.devices);
  commands.show(network.commands);
  voltages.setDevices(network.devices);
  byId('network').hidden = false;
  if (!hasTopology) polls[1].hurry();
}

async function updateDrawings(): Promise<void> {
  const network = list?.networks.find(({ name, role }) => name === chosen && role === 'leading')?.name;
  if (network === undefined) return;
  const answers = await Promise.all([
    hasTopology ? undefined : api.topology(network),
    api.picture(network),
    api.history(network),
  ]).catch(() => undefined);
  if (network !== chosen) return;
  byId('panels').classList.toggle('without-picture', !answers);
  if (!answers) return;
  const [topology, picture, history] = answers;
  if (topology) {
    voltages.showTopology(topology);
    hasTopology = true;
  }
  voltages.showPicture(picture);
  charts.showTrace(picture.trace);
  charts.showHistory(history);
}

function showContact(): void {
  lastContactMs = Date.now();
  fill(byId('contact'), `Live · ${clock(lastContactMs)}`);
  byId('notice').hidden = true;
  document.body.classList.remove('out-of-contact');
}

function showNoContact(error: unknown): void {
  hasTopology = false;
  const needsToken = error instanceof Refused && error.code === 'token_required';
  const cause = error instanceof Refused ? error.message : 'No contact with the controller.';
  const age = lastContactMs !== undefined && ` What is shown dates from ${clock(lastContactMs)}.`;
  fill(byId('notice-text'), needsToken ? 'The controller asks for its token.' : cause, age);
  fill(byId('contact'), 'Not live');
  byId('enter-token').hidden = !needsToken;
  byId('notice').hidden = false;
  document.body.classList.add('out-of-contact');
}

function askMode(mode: Mode): void {
  const network = chosen;
  const change = (note?: string): Promise<unknown> => api.setMode(network, { mode, note });
  const question = {
    title: `Switch ${network} to ${mode}?`,
    text: MODES[mode].effect,
    verb: `Switch to ${mode}`,
    change,
  };
  dialog.ask(question, list?.writes ?? 'need_token');
}

function askLockOut(point: string, locked: boolean): void {
  const network = chosen;
  const verb = locked ? 'Lock out' : 'Release';
  const text = locked
    ? 'The controller will not command it, and will optimise the rest around it. This does not isolate it or stop its local control.'
    : 'The controller may command it again from the next cycle on.';
  const change = (note?: string): Promise<unknown> => api.setLockOut(network, { point, locked, note });
  dialog.ask(
    { title: `${verb} ${deviceName(point)} on ${network}?`, text, verb, change },
    list?.writes ?? 'need_token',
  );
}
