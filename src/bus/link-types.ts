import type { Observable } from 'rxjs';
import type { BusEvent } from './bus.js';
import type { Frame } from './frame.js';
import type { SetpointsMessage, StatusMessage } from './messages.js';
import type { Reject } from './rejects.js';

/** All that the controller of one network needs of the plant, however the plant speaks. No stream ever errors. */
export interface NetworkLink {
  /** Starts with the present state of the connection. */
  readonly events$: Observable<BusEvent>;
  /** Hot: subscribe in the same tick as the link is opened. */
  readonly frames$: Observable<Frame>;
  readonly rejects$: Observable<Reject>;
  /** Each sends now or never, and returns false while the bus is down. */
  publishSetpoints(message: SetpointsMessage): boolean;
  publishAdvice(message: SetpointsMessage): boolean;
  /** The last status is published again after a reconnection, in place of the last will. */
  publishStatus(status: StatusMessage): boolean;
  /** Publishes the status `offline`, unless `silent` because another replica has taken the network over. */
  close(options?: { readonly silent?: boolean }): Promise<void>;
}
