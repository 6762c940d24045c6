import { readdirSync, readFileSync } from 'node:fs';

const FOLDER = new URL('../../grafana/dashboards/', import.meta.url);

/** The committed files, by name. */
export const COMMITTED = new Map(
  readdirSync(FOLDER).map((name) => [name, readFileSync(new URL(name, FOLDER), 'utf8')]),
);

export const PANELS = [...COMMITTED].flatMap(([file, text]) =>
  JSON.parse(text).panels.flatMap((panel) => (panel.type === 'row' ? [] : [{ file, ...panel }])),
);
