/** The controller that a device has of its own, and obeys when nothing commands it. */
export interface LocalControl {
  readonly device: number;
  readonly delaySeconds: number;
}
