/** The types of the API's bodies, which the console shares. */
import type { Static } from 'typebox';
import type { SchemaName, schemas } from './api-schemas.js';

export type Body<Name extends SchemaName> = Static<(typeof schemas)[Name]>;

export type Problem = Body<'Problem'>;
export type NetworkList = Body<'NetworkList'>;
export type NetworkSummary = NetworkList['networks'][number];
export type NetworkDetail = Body<'NetworkDetail'>;
export type DeviceRow = NetworkDetail['devices'][number];
export type CommandRow = NetworkDetail['commands'][number];
export type History = Body<'History'>;
export type Topology = Body<'Topology'>;
export type Picture = Body<'Picture'>;
