import { describe, expect, it } from 'vitest';
import { loadModel } from '../../src/config/load-model.js';
import { Inbox } from '../../src/service/inbox.js';
import { applyStep } from '../../src/service/steps.js';
import { commandsIn, Rig, STEPPED } from '../control/rig.js';

describe('the inbox', () => {
  it('gives back the budget of commands that a fault kept from going out', async () => {
    const rig = new Rig((await loadModel('ieee14')).network);
    expect(commandsIn([rig.step()], STEPPED)).not.toEqual([]);
    const inbox = new Inbox(() => rig.timeMs);
    inbox.raise('bus_lost', 'gone');
    inbox.tell({ type: 'unsent' });
    for (const { step } of inbox.take()) applyStep(rig.controller, step);
    expect(rig.controller.devices(rig.timeMs).filter(({ operations }) => operations)).toEqual([]);
  });

  it('turns away an operator who comes after it has closed', async () => {
    const inbox = new Inbox(() => 0);
    inbox.close();
    await expect(inbox.act({ type: 'mode', mode: 'off' }, { address: '::1' })).rejects.toThrow(/stopped leading/);
  });
});
