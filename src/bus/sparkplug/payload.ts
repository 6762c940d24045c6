/** The Sparkplug B payload: those of its fields that hold single numbers and states. Decoding skips the rest. */
import protobuf from 'protobufjs/light.js';
import { readScalar } from '../frame.js';
import type { Quality } from '../messages.js';

/** A 64-bit integer, in decimal. */
type Uint64 = string;

export interface Metric {
  readonly name?: string;
  readonly alias?: Uint64;
  readonly timestamp?: Uint64;
  readonly datatype?: number;
  readonly isHistorical?: boolean;
  readonly isNull?: boolean;
  readonly properties?: { readonly keys?: string[]; readonly values?: { readonly intValue?: number }[] };
  readonly intValue?: number;
  readonly longValue?: Uint64;
  readonly floatValue?: number;
  readonly doubleValue?: number;
  readonly booleanValue?: boolean;
  readonly stringValue?: string;
  readonly templateValue?: { readonly metrics?: Metric[]; readonly isDefinition?: boolean };
}

export interface Payload {
  readonly timestamp?: Uint64;
  readonly metrics?: readonly Metric[];
  readonly seq?: Uint64;
}

/** A protobuf message, from the number and type of each field. Proto2 tells a field that is 0 from one left out. */
function message(fields: Record<string, [id: number, type: string, rule?: 'repeated']>): protobuf.IType {
  const entries = Object.entries(fields).map(([name, [id, type, rule]]) => [name, { id, type, rule }]);
  return { edition: 'proto2', fields: Object.fromEntries(entries) } as protobuf.IType;
}

const PayloadType = protobuf.Root.fromJSON({
  nested: {
    Payload: message({ timestamp: [1, 'uint64'], metrics: [2, 'Metric', 'repeated'], seq: [3, 'uint64'] }),
    Metric: message({
      name: [1, 'string'],
      alias: [2, 'uint64'],
      timestamp: [3, 'uint64'],
      datatype: [4, 'uint32'],
      isHistorical: [5, 'bool'],
      isNull: [7, 'bool'],
      properties: [9, 'PropertySet'],
      intValue: [10, 'uint32'],
      longValue: [11, 'uint64'],
      floatValue: [12, 'float'],
      doubleValue: [13, 'double'],
      booleanValue: [14, 'bool'],
      stringValue: [15, 'string'],
      templateValue: [18, 'Template'],
    }),
    Template: message({ metrics: [2, 'Metric', 'repeated'], isDefinition: [5, 'bool'] }),
    PropertySet: message({ keys: [1, 'string', 'repeated'], values: [2, 'PropertyValue', 'repeated'] }),
    PropertyValue: message({ type: [1, 'uint32'], intValue: [3, 'uint32'] }),
  },
}).lookupType('Payload');

export const DATATYPE = { float: 9, double: 10, boolean: 11 } as const;
const GOOD_QUALITY = 192;

/** Datatypes 1 to 4 are Int8 to Int64, and 5 to 8 are UInt8 to UInt64. */
function integerType(datatype: number): { bits: number; wrap(value: bigint): bigint } | undefined {
  if (datatype < 1 || datatype > 8) return undefined;
  const bits = 8 << ((datatype - 1) % 4);
  return { bits, wrap: (value) => BigInt[datatype <= 4 ? 'asIntN' : 'asUintN'](bits, value) };
}

/** Undefined for what is not a payload. */
export function decodePayload(bytes: Uint8Array): Payload | undefined {
  try {
    return PayloadType.toObject(PayloadType.decode(bytes), { longs: String });
  } catch {
    return undefined;
  }
}

export function encodePayload(payload: Payload): Uint8Array {
  return PayloadType.encode(PayloadType.fromObject(payload)).finish();
}

/** The members of each template instance come out as metrics of their own, named `INSTANCE/MEMBER`. */
export function membersOf(metric: Metric, name: string): (Metric & { readonly name: string })[] {
  const { templateValue: template, isHistorical, isNull, properties, timestamp } = metric;
  if (!template) return [{ ...metric, name }];
  const handedDown = { ...(isHistorical && { isHistorical }), ...(isNull && { isNull }) };
  const quality = metricQuality(metric) === 'good' ? {} : { properties };
  return (template.isDefinition ? [] : (template.metrics ?? [])).flatMap((member) =>
    membersOf({ timestamp, ...member, ...handedDown, ...quality }, `${name}/${member.name}`),
  );
}

/** `datatype` is the birth's, since data leaves it out. Signed integers travel as unsigned ones. */
export function metricValue(metric: Metric, datatype: number): number | boolean | undefined {
  if (metric.isNull) return undefined;
  const whole = metric.intValue ?? metric.longValue;
  if (whole !== undefined) {
    const integer = integerType(datatype);
    return integer && Number(integer.wrap(BigInt(whole)));
  }
  // A single holds 1.056 as 1.0559999942.
  if (metric.floatValue !== undefined) return Number(metric.floatValue.toPrecision(7));
  return metric.doubleValue ?? metric.booleanValue ?? readScalar(metric.stringValue);
}

/** Sparkplug's other two codes, 0 for bad and 500 for stale, both mean that the value cannot be used. */
export function metricQuality({ properties }: Metric): Quality {
  const at = properties?.keys?.findIndex((key) => key.toLowerCase() === 'quality') ?? -1;
  return at < 0 || properties?.values?.[at]?.intValue === GOOD_QUALITY ? 'good' : 'bad';
}

/** The value field of a metric of this type. Undefined if the type cannot hold `value` to within `tolerance`. */
export function valueField(datatype: number, value: number, tolerance: number): Metric | undefined {
  if (datatype === DATATYPE.float) return { floatValue: value };
  if (datatype === DATATYPE.double) return { doubleValue: value };
  const rounded = Math.round(value);
  if (!(Math.abs(rounded - value) <= tolerance)) return undefined;
  if (datatype === DATATYPE.boolean)
    return rounded === 0 || rounded === 1 ? { booleanValue: rounded === 1 } : undefined;
  const whole = BigInt(rounded);
  const integer = integerType(datatype);
  if (integer?.wrap(whole) !== whole) return undefined;
  // A narrow negative number goes as the two's complement of its own width, which every reader cuts it down to.
  const unsigned = BigInt.asUintN(integer.bits, whole);
  return integer.bits === 64 ? { longValue: String(unsigned) } : { intValue: Number(unsigned) };
}
