/** The HTTP API, as the page uses it. Paths are relative, so that a proxy may serve the console under any prefix. */
import type { Body, History, NetworkDetail, NetworkList, Picture, Topology } from '../src/service/http/api-types.js';

export type {
  CommandRow,
  DeviceRow,
  History,
  NetworkDetail,
  NetworkList,
  NetworkSummary,
  Picture,
  Topology,
} from '../src/service/http/api-types.js';

export type Mode = Body<'ModeChange'>['mode'];

const TOKEN_KEY = 'vvo-token';
const READ_TIMEOUT_MS = 5000;
const WRITE_TIMEOUT_MS = 20_000;

/** The controller answered, and said no. */
export class Refused extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** Kept for this tab only. No token holds other than printable ASCII, and a header could not carry it. */
export function setToken(token: string): void {
  sessionStorage.setItem(TOKEN_KEY, token.trim().replace(/[^!-~]/g, '?'));
}

async function call<Answer>(path: string, change?: object): Promise<Answer> {
  const token = sessionStorage.getItem(TOKEN_KEY);
  const response = await fetch(`api/v1/networks${path}`, {
    method: change ? 'PUT' : 'GET',
    headers: {
      ...(token && { authorization: `Bearer ${token}` }),
      ...(change && { 'content-type': 'application/json' }),
    },
    body: JSON.stringify(change),
    signal: AbortSignal.timeout(change ? WRITE_TIMEOUT_MS : READ_TIMEOUT_MS),
  });
  const body = await response.json();
  if (!response.ok) throw new Refused(body.code, body.message);
  return body;
}

export const api = {
  networks: (): Promise<NetworkList> => call(''),
  detail: (network: string): Promise<NetworkDetail> => call(`/${network}`),
  history: (network: string): Promise<History> => call(`/${network}/history`),
  topology: (network: string): Promise<Topology> => call(`/${network}/topology`),
  picture: (network: string): Promise<Picture> => call(`/${network}/picture`),
  setMode: (network: string, change: Body<'ModeChange'>): Promise<NetworkDetail> => call(`/${network}/mode`, change),
  setLockOut: (network: string, change: Body<'LockOutChange'>): Promise<NetworkDetail> =>
    call(`/${network}/lock-out`, change),
};
