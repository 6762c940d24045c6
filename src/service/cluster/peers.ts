/** What the other replicas say of themselves. It only spreads the load: who leads is decided by the leases alone. */
import { Type } from 'typebox';
import { compile, parseJson } from '../../bus/validation.js';

export interface Announcement {
  readonly replica: string;
  /** How many networks it leads. */
  readonly leads: number;
  /** The networks that it stands by for. */
  readonly awaits: readonly string[];
}

interface Peer {
  readonly replica: string;
  readonly leads: number;
  readonly awaits: ReadonlySet<string>;
  readonly firstHeardMs: number;
  readonly lastHeardMs: number;
}

const isAnnouncement = compile(
  Type.Object({ replica: Type.String(), leads: Type.Integer(), awaits: Type.Array(Type.String()) }),
);

export class Peers {
  readonly #self: string;
  readonly #silenceMs: number;
  readonly #peers = new Map<string, Peer>();

  /** A replica that is silent for `silenceMs` counts as gone. */
  constructor(self: string, silenceMs: number) {
    this.#self = self;
    this.#silenceMs = silenceMs;
  }

  hear(payload: Uint8Array, nowMs: number): void {
    const json = parseJson(payload);
    if (!isAnnouncement(json) || json.replica === this.#self) return;
    this.#dropSilent(nowMs);
    const firstHeardMs = this.#peers.get(json.replica)?.firstHeardMs ?? nowMs;
    this.#peers.set(json.replica, { ...json, awaits: new Set(json.awaits), firstHeardMs, lastHeardMs: nowMs });
  }

  /** The least busy of those that stand by for `network`, and have been up for `steadyMs`. */
  idlest(network: string, nowMs: number, steadyMs = 0): Pick<Peer, 'replica' | 'leads'> | undefined {
    this.#dropSilent(nowMs);
    return [...this.#peers.values()]
      .filter(({ awaits, firstHeardMs }) => awaits.has(network) && nowMs - firstHeardMs >= steadyMs)
      .sort((a, b) => a.leads - b.leads)[0];
  }

  #dropSilent(nowMs: number): void {
    for (const [replica, { lastHeardMs }] of this.#peers) {
      if (nowMs - lastHeardMs > this.#silenceMs) this.#peers.delete(replica);
    }
  }
}
