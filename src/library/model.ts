import { loadConfig } from '../config/load-config.js';
import { buildNetwork } from '../config/load-model.js';
import type { ConfigOverrides } from '../config/schema.js';
import { PointTable } from '../network/points.js';
import { type StepController, stepController } from './controller.js';
import { type PowerflowOptions, type PowerflowReport, powerflow } from './powerflow.js';
import { Session } from './session.js';
import type { SolveOptions, SolveReport } from './solve-report.js';
import type { Values } from './values.js';

/** A network with its settings. It never changes, and what is made from it shares no state. */
export interface Model {
  readonly name: string;
  /** The name of every point. */
  readonly points: readonly string[];
  /** What the file holds and the model leaves out. */
  readonly warnings: readonly string[];
  /** One load flow, as `vvo powerflow --json`. */
  powerflow(options?: PowerflowOptions): PowerflowReport;
  /** Analyses the network once, for any number of optimisations. */
  solver(): Solver;
  /** The service's estimator, optimiser and control rules, driven by the caller and not by a bus. */
  controller(): StepController;
  /** Runs the service on the configured bus, as `vvo run`. Resolves once `signal` has aborted and all is closed. */
  serve(options: { readonly signal: AbortSignal }): Promise<void>;
}

export interface Solver {
  /** As `vvo solve --json`. `values` replace the model's and stay for later solves. Each solve starts from the last. */
  solve(values?: Values, options?: SolveOptions): SolveReport;
}

/**
 * Reads a MATPOWER `.m` file, an OpenDSS `.dss` file, a built-in case or a configuration file. `settings` has the keys
 * of a configuration file, and overrides it. Rejects with an `InputError` that names the place and the cause.
 */
export async function loadModel(model: string, settings: ConfigOverrides = {}): Promise<Model> {
  const config = loadConfig(model, settings);
  const network = await buildNetwork(config);
  return {
    name: network.name,
    points: new PointTable(network).points.map(({ name }) => name),
    warnings: network.warnings,
    powerflow: (options) => powerflow({ network, config }, options),
    solver() {
      const session = new Session({ network, config });
      return { solve: (values = {}, options = {}) => session.solve(values, options).report };
    },
    controller: () => stepController(network, config),
    async serve({ signal }) {
      const [{ openLog }, { runService }] = await Promise.all([
        import('../service/log.js'),
        import('../service/service.js'),
      ]);
      await runService({
        configs: [config],
        log: openLog(config.log_level),
        signal,
        isModeExplicit: settings.mode !== undefined,
      });
    },
  };
}
