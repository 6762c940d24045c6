import { fleet } from './fleet.js';
import { operations } from './operations.js';
import { service } from './service.js';

/** The text of each file in grafana/dashboards, by name. */
export function dashboardFiles(): Map<string, string> {
  return new Map(
    Object.entries({ operations, service, fleet }).map(([name, make]) => {
      const built = make().build();
      const panels = built.panels?.map((panel, index) => ({ ...panel, id: index + 1 }));
      return [`${name}.json`, `${JSON.stringify({ ...built, panels }, undefined, 2)}\n`];
    }),
  );
}
