import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { Monitor } from '../../src/service/metrics/monitor.js';
import { ALARM_CODES } from '../../src/service/metrics/vocabulary.js';
import { findProgram } from '../support/servers.js';

const TESTS = 'deploy/prometheus/alerts.test.yml';
const rules = parse(readFileSync('deploy/prometheus/alerts.yml', 'utf8')).groups.flatMap((group) => group.rules);
const cases = parse(readFileSync(TESTS, 'utf8')).tests.flatMap((test) => test.alert_rule_test);
const runbook = readFileSync('docs/runbook.md', 'utf8');

describe('the alert rules', () => {
  it.skipIf(!findProgram('promtool'))('pass their promtool tests', () => {
    expect(execFileSync('promtool', ['test', 'rules', TESTS], { encoding: 'utf8' })).toContain('SUCCESS');
  });

  it.each(rules)('test $alert both firing and quiet, and explain it in the runbook', ({ alert, annotations }) => {
    const firing = cases.filter(({ alertname }) => alertname === alert).map((each) => each.exp_alerts.length > 0);
    expect(new Set(firing)).toEqual(new Set([true, false]));
    expect(runbook).toContain(`### ${alert}\n`);
    expect(annotations.runbook).toBe(`docs/runbook.md#${alert.toLowerCase()}`);
  });

  it('use only metrics that exist', () => {
    const { registry } = new Monitor();
    const names = rules.flatMap(({ expr }) => expr.match(/vvo_\w+/g) ?? []);
    expect(names.filter((name) => !registry.getSingleMetric(name.replace(/_bucket$/, '')))).toEqual([]);
  });

  it('have a runbook that names every alarm code too', () => {
    expect(ALARM_CODES.filter((code) => !runbook.includes(`| \`${code}\` |`))).toEqual([]);
  });
});
