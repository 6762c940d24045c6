import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, it } from 'vitest';
import { loadModel } from '../../../src/config/load-model.js';
import { RAISE_TAP, TAP } from '../metrics/reports.js';
import { ask } from './ask.js';
import { serveModel, TOKEN } from './served.js';

const BODIES = { setMode: { mode: 'off' }, setLockOut: { point: TAP.point, locked: true, note: 'oil sample' } };

it.each(['ieee14', 'feeder33'])('every route answers and refuses as its description says, on %s', async (model) => {
  const status = { state: 'controlling', mode: 'automatic', alarms: [{ code: 'budget_spent', message: 'Spent.' }] };
  const { url } = await serveModel((await loadModel(model)).network, { status, commands: [RAISE_TAP] });
  const { paths, components } = (await ask(url, '/openapi.json')).json;
  const ajv = new Ajv2020({ strict: false, formats: { 'date-time': /^\d{4}-\d\d-\d\dT[\d:.]+Z$/ } });
  const statuses = new Set();
  for (const [path, methods] of Object.entries(paths)) {
    for (const { operationId, responses } of Object.values(methods)) {
      for (const [network, token] of [
        ['grid', TOKEN],
        ['other', TOKEN],
        ['grid', undefined],
      ]) {
        const answer = await ask(url, path.replace('{network}', network), { token, body: BODIES[operationId] });
        const { schema } = responses[answer.status].content[answer.headers['content-type'].split(';')[0]];
        ajv.validate({ ...schema, components }, answer.json || answer.text);
        expect(ajv.errors, `${operationId} ${answer.status}`).toBeNull();
        statuses.add(answer.status);
      }
    }
  }
  expect(statuses).toEqual(new Set([200, 401, 404]));
});
