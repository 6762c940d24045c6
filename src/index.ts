/** The library. docs/library.md describes it. */
export type { ConfigOverrides as Settings } from './config/schema.js';
export { InputError } from './errors.js';
export type { ControlStep, MeasurementFrame, StepController } from './library/controller.js';
export { loadModel, type Model, type Solver } from './library/model.js';
export type { PowerflowOptions, PowerflowReport } from './library/powerflow.js';
export type { SolveOptions, SolveReport } from './library/solve-report.js';
export type { Values } from './library/values.js';
