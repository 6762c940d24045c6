/** The one interface that MQTT and NATS stand behind. */
import { filter, firstValueFrom, type Observable } from 'rxjs';

export type Protocol = 'mqtt' | 'nats';

/** Where the broker is, and who we are to it. This is plain data that holds secrets: never log it. */
export interface BusAddress {
  /** One URL or, for a NATS cluster, several with commas between. `describeUrl` makes it fit to show. */
  readonly url: string;
  readonly username?: string;
  readonly password?: string;
  /** NATS only. */
  readonly token?: string;
  /** NATS only: the text of a `.creds` file. */
  readonly credentials?: string;
  /** PEM text. */
  readonly tls?: { readonly ca?: string; readonly cert?: string; readonly key?: string };
}

export type DisconnectCause = 'unreachable' | 'lost' | 'refused' | 'tls';

/** Each `message` is fit for people, and holds no secret. */
export type BusEvent =
  | { readonly type: 'connecting' }
  /** Connected, and every subscription is in place. */
  | { readonly type: 'connected' }
  /** The bus keeps trying by itself. One cause is told once, and not at every try. */
  | { readonly type: 'disconnected'; readonly cause: DisconnectCause; readonly message: string }
  /** Something went wrong that leaves the connection as it was, such as a publication that is not allowed. */
  | { readonly type: 'warning'; readonly message: string };

export interface BusMessage {
  readonly topic: string;
  readonly payload: Uint8Array;
  /** True if the broker had stored it, so that its age is unknown. */
  readonly retained: boolean;
}

export interface Publication {
  readonly topic: string;
  readonly payload: Uint8Array | string;
  /** MQTT only. The defaults are QoS 1 and not retained. */
  readonly qos?: 0 | 1;
  readonly retain?: boolean;
}

export interface BusOptions {
  /** Topics in the broker's own syntax, subscribed to at every connection. */
  readonly subscriptions: readonly string[];
  /** MQTT only. Asked for anew at every connection. */
  readonly will?: () => Publication;
}

export interface Bus {
  readonly protocol: Protocol;
  /** Starts with the present state of the connection, and completes at `close`. */
  readonly events$: Observable<BusEvent>;
  /** Hot: subscribe in the same tick as the bus is opened. It never errors. */
  readonly messages$: Observable<BusMessage>;
  /** Sends now or never: false while disconnected, and nothing is kept for the next connection. */
  publish(publication: Publication): boolean;
  /** Sends what was published, and disconnects without the will. */
  close(): Promise<void>;
}

/** Resolves once a bus or link is connected and subscribed. Rejects if it is closed first. */
export async function whenConnected({ events$ }: Pick<Bus, 'events$'>): Promise<void> {
  await firstValueFrom(events$.pipe(filter(({ type }) => type === 'connected')));
}
