import { readdirSync, readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { editorSchema } from '../../src/config/json-schema.js';
import { loadConfig, loadConfigs } from '../../src/config/load-config.js';
import { buildNetwork } from '../../src/config/load-model.js';
import { configSchema } from '../../src/config/schema.js';
import { scratch } from '../support/scratch.js';

const configOf = (text: string | Uint8Array, overrides = {}) =>
  loadConfig(scratch({ 'a.yaml': text })('a.yaml'), overrides);

describe('a configuration', () => {
  it('takes defaults, then the file, then the flags', () => {
    const config = configOf('model: feeder33\nmode: off\nlimits: { vmin_pu: 0.9 }\nmethod: paper', {
      mode: 'automatic',
    });
    expect(config).toMatchObject({ name: 'feeder33', mode: 'automatic', method: 'paper', service: { interval: '1s' } });
    expect(config.limits).toEqual({ vmin_pu: 0.9, vmax_pu: 1.05 });
  });

  it('finds files from its own folder, by Windows paths too', () => {
    const path = scratch({ 'site/a.yaml': 'model: ..\\models\\Süd 1.m\nstate_directory: state' });
    const expected = { name: 'Sud_1', model: path('models/Süd 1.m'), state_directory: path('site/state') };
    expect(loadConfig(path('site/a.yaml'))).toMatchObject(expected);
  });

  it('may be JSON with tabs, in UTF-16, or have anchors and empty groups', () => {
    expect(configOf(Buffer.from('\ufeff{\r\n\t"model": "ieee14"\r\n}', 'utf16le')).name).toBe('ieee14');
    const text = 'model: ieee14\nlimits:\ndevices:\n  tap/8: &own { min: -2 }\n  tap/9: { <<: *own, max: 3 }';
    expect(configOf(text).devices).toEqual({ 'tap/8': { min: -2 }, 'tap/9': { min: -2, max: 3 } });
  });

  it('may have numbers in quotes, and no-break spaces', () => {
    expect(configOf('model:\u00a0ieee14\nlimits: { vmin_pu: "0.95" }').limits).toEqual({ vmin_pu: 0.95 });
  });

  it('keeps the spelling of a name that looks like a number', () => {
    const { limits } = configOf('model: ieee14\nlimits: { buses: { 007: { vmin_pu: 1 }, 1e3: { vmin_pu: 1 } } }');
    expect(Object.keys(limits?.buses ?? {})).toEqual(['007', '1e3']);
  });

  it('lays each of several networks over the top of the file', () => {
    const file = 'config/two-networks.json';
    expect(loadConfigs(file).map(({ name, mode, limits }) => [name, mode, limits?.vmin_pu, limits?.vmax_pu])).toEqual([
      ['transmission', 'advisory', 0.95, 1.08],
      ['feeder', 'automatic', 0.95, 1.05],
    ]);
    expect(loadConfig(file, { name: 'feeder' }).model).toBe('feeder33');
    expect(() => loadConfig(file)).toThrow(/pick one with --name/);
    expect(() => loadConfig(file, { name: 'feder' })).toThrow(/did you mean "feeder"/);
  });

  it.each([
    ['limits:\n  vmin: 0.9', /a\.yaml:3: limits\.vmin: is not a known key; did you mean "vmin_pu"/],
    ['vmin_pu: 0.9', /a\.yaml:2: .*belongs under "limits"/],
    ['objective: loses', /a\.yaml:2: objective: .*did you mean "losses"/],
    ['objective: { lossses: 1 }', /a\.yaml:2: objective\.lossses: .*did you mean "losses"\?$/],
    ['limits:\n  vmax_pu: 1,05', /a\.yaml:3: .*decimal point/],
    ['limits:\n  vmax_pu: .nan', /a\.yaml:3: .*must be a number/],
    ['devices:\n  tap/8:\n    controlled:', /a\.yaml:4: .*controlled: has no value/],
    ['service: { interval: 5 }', /a duration with its unit/],
    ['add:\n  capacitors:\n    - bus: 4', /a\.yaml:4: add\.capacitors\[0\]: needs the key "step_mvar"/],
    ['mode: off\nmode: automatic', /a\.yaml:3: "mode" is given twice, first on line 2/],
    ['devices:\n  *: { controlled: false }', /a\.yaml:3: .*must be in quotes/],
    ['limits:\n\tvmin_pu: 1', /a\.yaml:3: .*not tabs/],
    ['version: 2', /a\.yaml:2: version: .*version 1 only/],
    ['networks:\n  - name: a\n  - name: A', /a\.yaml:4: two networks are named "a"/],
    ['networks:\n  - name: a\n    workers: 2', /a\.yaml:4: .*belongs at the top/],
    ['networks:\n  - name: a\n  - name: b\n    mode: on', /a\.yaml:5: mode: must be one of/],
    ['__proto__: { mode: automatic }', /a\.yaml:2: __proto__: is not a known key/],
    [`limits: ${'[a,'.repeat(3000)}`, /nested more than 32 deep/],
    ['limits: &a { buses: *a }', /nested more than 32 deep/],
    [`limits: ${'['.repeat(50_000)}`, /nested more than 32 deep/],
  ])('is refused with the line and the cause: %#', (text, message) => {
    expect(() => loadConfigs(scratch({ 'a.yaml': `model: ieee14\n${text}` })('a.yaml'))).toThrow(message);
  });

  it('does not repeat what may be a secret', () => {
    expect(() => configOf('model: ieee14\nbus: mqtt://me:hunter2@host')).toThrow(/bus: must be a group of keys$/);
  });

  it.each(readdirSync('config').filter((name) => /\.(yaml|json)$/.test(name)))(
    'in config/%s is valid',
    async (name) => {
      for (const config of loadConfigs(`config/${name}`)) await buildNetwork(config);
      expect(fitsEditorSchema(parse(readFileSync(`config/${name}`, 'utf8')))).toBe(true);
    },
  );

  it('with a misspelt key is marked by an editor too', () => {
    expect(fitsEditorSchema({ networks: [{ model: 'ieee14', limits: { vmin: 1 } }] })).toBe(false);
  });
});

const fitsEditorSchema = new Ajv({ strict: false }).compile(editorSchema());

describe('the manual', () => {
  const page = readFileSync('docs/configuration.md', 'utf8');

  it.each([...page.matchAll(/^```yaml\n(.*?)^```/gms)].map(([, text]) => text))(
    'has a valid example %#',
    async (text) => {
      const file = scratch({ 'a.yaml': `model: ieee30\n${text.replace(/^model: .*/, '')}` })('a.yaml');
      for (const config of loadConfigs(file)) expect((await buildNetwork(config)).devices).not.toEqual([]);
    },
  );

  it('names every key at the top', () => {
    expect(Object.keys(configSchema.properties).filter((key) => !page.includes(`\`${key}\``))).toEqual([]);
  });
});
