import { limitedVoltage } from '../src/network/flows.js';
import type { Network } from '../src/network/model.js';
import type { OperatingPoint } from '../src/network/operating-point.js';

export interface VoltageRange {
  readonly minVoltagePu: number;
  readonly maxVoltagePu: number;
}

/** Over the service voltages that are live. */
export function voltageRange({ voltageLimits }: Network, { live, voltages }: OperatingPoint): VoltageRange {
  let [minVoltagePu, maxVoltagePu] = [Infinity, -Infinity];
  for (const limit of voltageLimits) {
    if (!limit.service || !live[limit.from]) continue;
    const voltage = limitedVoltage(limit, voltages);
    minVoltagePu = Math.min(minVoltagePu, voltage);
    maxVoltagePu = Math.max(maxVoltagePu, voltage);
  }
  return { minVoltagePu, maxVoltagePu };
}
