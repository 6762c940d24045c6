/** The `devices` key. */
import { wholeIfNear } from '../../formats/matpower/branches.js';
import { type Device, isStepped } from '../../network/model.js';
import type { Changes, Draft, Refuse } from './draft.js';

type DeviceEntry = NonNullable<Changes['devices']>[string];

/** `tap/8` for `tap/8/position`. */
export function deviceName({ point }: Device): string {
  return point.slice(0, point.lastIndexOf('/'));
}

export function setDevices(draft: Draft): void {
  const { devices: entries } = draft.changes;
  if (!entries) return;
  const { devices, elements } = draft.network;
  const driven = new Map(elements.flatMap(({ drive }, element) => (drive ? [[drive.device, element]] : [])));
  const givenMax = devices.map(({ max }) => max);
  const names = devices.map((device) => [deviceName(device), device.point]);
  draft.eachNamed({ path: ['devices'], entries, what: 'device', names }, (index, entry, refuse) => {
    const resized = withStepSize(draft, devices[index], driven.get(index), entry, refuse);
    devices[index] = withGang(withRange(resized, entry, refuse), entry, refuse);
    const drive = elements[driven.get(index) ?? -1]?.drive;
    const { group, min, max } = devices[index];
    if (group === 'capacitors' && draft.network.kind !== 'balanced' && max > givenMax[index]) {
      refuse(`must be at most the bank's number of steps, ${givenMax[index]}`, 'max');
    }
    if (group === 'taps' && drive && [min, max].some((end) => Math.abs(drive.slope * end) > drive.offset / 2)) {
      refuse(`positions from ${min} to ${max} would change the ratio by more than half`);
    }
  });
  draft.at(['devices'], (refuse) => tidyGangs(devices, refuse));
}

/** Changes the element that the device drives, and returns the device with a range that goes with it. */
function withStepSize(
  draft: Draft,
  device: Device,
  at: number | undefined,
  entry: DeviceEntry,
  refuse: Refuse,
): Device {
  const { elements, kind, baseMva } = draft.network;
  const owners = { step_percent: 'taps', step_mvar: 'capacitors', steps: 'capacitors' } as const;
  const given = (['step_percent', 'step_mvar', 'steps'] as const).filter((key) => entry[key] !== undefined);
  for (const key of given) {
    if (device.group !== owners[key]) refuse(`is for ${owners[key]}, which ${deviceName(device)} is not among`, key);
    if (kind !== 'balanced') refuse("in a three-phase model, a device's steps are set in the script", key);
  }
  const element = elements[at ?? -1];
  if (given.length === 0 || at === undefined || !element.drive) return device;
  const { drive } = element;
  if (entry.step_percent !== undefined) {
    const slope = entry.step_percent / 100;
    elements[at] = { ...element, drive: { ...drive, slope } };
    const [min, max] = [device.min, device.max].map((position) => wholeIfNear((position * drive.slope) / slope));
    return { ...device, min, max };
  }
  const steps = entry.steps ?? device.max;
  const unitMvar = Math.abs(element.admittance[1].im[0]) * baseMva;
  const slope = entry.step_mvar === undefined ? (drive.slope * device.max) / steps : entry.step_mvar / unitMvar;
  elements[at] = { ...element, drive: { ...drive, slope } };
  return { ...device, max: steps, initial: device.max > 0 ? Math.round((device.initial * steps) / device.max) : 0 };
}

function withRange(device: Device, entry: DeviceEntry, refuse: Refuse): Device {
  const { min = device.min, max = device.max, initial = device.initial, controlled = device.controlled } = entry;
  for (const key of ['min', 'max', 'initial'] as const) {
    const value = entry[key];
    if (value === undefined) continue;
    if (isStepped(device) && !Number.isInteger(value)) refuse(`must be a whole number of steps, not ${value}`, key);
    if (device.group === 'capacitors' && value < 0) refuse(`must be at least 0, not ${value}`, key);
    if (device.group === 'generators' && !(value > 0 && value <= 2)) refuse(`must be in pu, not ${value}`, key);
  }
  const range = `${deviceName(device)} would range from ${Number(min.toFixed(4))} to ${Number(max.toFixed(4))}`;
  if (isStepped(device) ? Math.ceil(min) > Math.floor(max) : min > max) refuse(`${range}, which leaves no setting`);
  if (entry.initial !== undefined && (initial < min || initial > max))
    refuse(`${range}, without ${initial}`, 'initial');
  return { ...device, min, max, initial, controlled };
}

function withGang(device: Device, { gang }: DeviceEntry, refuse: Refuse): Device {
  if (gang === undefined) return device;
  if (!isStepped(device)) refuse(`is for taps and capacitors, which ${deviceName(device)} is not among`, 'gang');
  return { ...device, gang: gang === false ? undefined : { id: gang, direction: device.gang?.direction ?? 1 } };
}

/** A gang of one is none, and the generators of a bus share one voltage, so they are controlled together or not at all. */
function tidyGangs(devices: Device[], refuse: Refuse): void {
  const gangs = new Map<string, number[]>();
  devices.forEach(({ gang }, index) => {
    if (gang && !gangs.get(gang.id)?.push(index)) gangs.set(gang.id, [index]);
  });
  for (const indices of gangs.values()) {
    const members = indices.map((index) => devices[index]);
    const names = members.slice(0, 8).map(deviceName).join(', ');
    if (members.some(({ group }) => group !== members[0].group)) refuse(`${names} are not of one kind, to be ganged`);
    const ranges = members.map(({ min, max, gang }) => (gang?.direction === -1 ? [-max, -min] : [min, max]));
    const lowest = ranges.reduce((most, [min]) => Math.max(most, min), -Infinity);
    if (ranges.some(([, max]) => max < lowest)) refuse(`${names} move together, but their ranges do not overlap`);
    const isHeld = members[0].group === 'generators' && members.some(({ controlled }) => !controlled);
    for (const index of indices) {
      if (indices.length === 1) devices[index] = { ...devices[index], gang: undefined };
      if (isHeld) devices[index] = { ...devices[index], controlled: false };
    }
  }
}
