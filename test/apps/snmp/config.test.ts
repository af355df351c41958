import { expect, test } from 'vitest';
import { OPS, rig } from './rig.js';

const user = (changes) => ({ users: [{ ...OPS, access: 'read', ...changes }] });
const target = (changes) => ({ targets: [{ address: '::1', ...changes }] });
const twice = (entry) => [entry, entry];

test.each([
  [user({ authPassword: 'short' }), 'users.0.authPassword: expected 8 to 1024 bytes'],
  [user({ privPassword: undefined }), 'users.0.privPassword: needed with priv'],
  [user({ auth: undefined, authPassword: undefined }), 'users.0.auth: needed with priv'],
  [user({ priv: 'rot13' }), 'users.0.priv: expected one of'],
  [user({ name: 'å'.repeat(17) }), 'users.0.name: expected 1 to 32 bytes'],
  [user({ access: undefined }), 'users.0.access: give either access or group'],
  [user({ view: 'lost' }), 'users.0.view: there is no lost among the views'],
  [user({ access: undefined, group: 'lost' }), 'there is no lost among the groups'],
  [
    { communities: twice({ name: 'secret', access: 'read' }) },
    'communities.1.name: is already in use',
  ],
  [{ groups: twice({ name: 'g', read: 'all' }) }, 'groups.1.name: already has a rule for this'],
  [
    { groups: [{ name: 'g', write: 'all' }], ...user({ access: undefined, group: 'g' }) },
    'groups.0.level: needed, or anyone could act as ops without the password',
  ],
  [{ views: [{ name: 'all', include: [] }] }, 'views.0.name: is already in use'],
  [
    { views: [{ name: 'v', include: ['sysTypo'] }] },
    'In the SNMP view v: No loaded MIB defines sysTypo',
  ],
  [{ engineId: '8000' }, 'engineId: expected 5 to 32 bytes in hexadecimal'],
  [target({}), 'targets.0.community: needed for version 2c'],
  [target({ version: 3, community: 'secret' }), 'targets.0.user: needed for version 3'],
  [target({ user: 'lost' }), 'targets.0.user: there is no lost among the users'],
  [target({ version: 1, community: 'secret', type: 'inform' }), 'SNMPv1 has no informs'],
])('%j is refused by its place, with no secret shown', async (config, text) => {
  const error = await rig()
    .agent(config)
    .catch((thrown) => thrown);
  expect(error).toMatchObject({ code: 'bad_config', message: expect.stringContaining(text) });
  expect(error.message).not.toMatch(/secret|short/);
});
