import type { OperatorAction } from '../../control/types.js';
import type { Picture, Topology } from './api-types.js';

/** Who asked for a write, for the audit log. */
export interface Requester {
  /** The client's IP address. */
  readonly address: string;
  /** What the operator chose to write down with the action. */
  readonly note?: string;
}

/**
 * What the HTTP API needs of the service, beyond what the monitor has seen. It names only networks that this process
 * leads. A rejection with an InputError is answered 400, and any other 503, each with its message.
 */
export interface HttpBackend {
  /** For `/readyz`. */
  isReady(): boolean;
  /** `topologyOf(network)`, from wherever the model is. */
  topology(network: string): Promise<Topology>;
  /** `pictureOf(network, controller.view())`. */
  picture(network: string): Promise<Picture>;
  /** Resolves once the action is in force, stored, in the audit log, and told to the monitor with `onStatus`. */
  act(network: string, action: OperatorAction, by: Requester): Promise<unknown>;
}
