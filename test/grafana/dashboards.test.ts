import { describe, expect, it } from 'vitest';
import { dashboardFiles } from '../../grafana/source/files.js';
import { COMMITTED, PANELS } from './panels.js';

describe('the dashboards', () => {
  it('are as their source makes them: if not, run npm run dashboards', () => {
    expect(COMMITTED).toEqual(dashboardFiles());
  });

  it('give every panel a description, a unit, thresholds and a query', () => {
    const lacking = PANELS.filter(
      ({ description, targets, fieldConfig: { defaults } }) =>
        !(description?.length > 15 && defaults.unit && defaults.thresholds.steps.length > 0 && targets.length > 0),
    );
    expect(PANELS.length).toBeGreaterThan(40);
    expect(lacking.map(({ title }) => title)).toEqual([]);
  });

  it('lay their panels within the grid, with none over another', () => {
    const cells = PANELS.flatMap(({ file, gridPos: { x, y, w, h } }) => {
      expect(x + w).toBeLessThanOrEqual(24);
      return Array.from({ length: w * h }, (_, cell) => `${file} ${x + (cell % w)} ${y + Math.floor(cell / w)}`);
    });
    expect(new Set(cells).size).toBe(cells.length);
  });

  it('call every saving an estimate', () => {
    const savings = PANELS.filter(({ type, targets }) => type !== 'table' && /_saved_/.test(targets[0].expr));
    expect(savings.length).toBeGreaterThan(0);
    for (const { title } of savings) expect(title).toMatch(/^Estimated/);
  });
});
