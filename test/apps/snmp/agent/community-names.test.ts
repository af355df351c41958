import { openStore } from 'vakt/runtime';
import { expect, test } from 'vitest';
import { tempDir } from '../../../support/fixtures.js';
import { rig } from '../rig.js';

const community = (name, more) => ({ name: `${name}-secret`, access: 'read', ...more });
const [A, B, C] = ['a', 'b', 'c'].map((name) => community(name));

/** Starts an agent on a folder, and gives the security names in the order of the communities. */
async function namesOf(dataDir, communities, config = {}) {
  const store = await openStore({ dataDir });
  const targets = communities.map(({ name }) => ({ address: '127.0.0.1', community: name }));
  try {
    const agent = await rig().agent(
      { communities, targets, users: [], mibs: [], ...config },
      store,
    );
    await agent.stop();
    const stored = store.tableNames().map((name) => [...store.table(name).entries()]);
    expect(JSON.stringify(stored)).not.toContain('secret');
    return agent.targets.map(({ principal }) => principal.name);
  } finally {
    await store.close();
  }
}

test.each([
  ['listens', {}],
  ['only sends', { port: undefined }],
])('a name stays with its community in an agent that %s', async (_, config) => {
  const dir = tempDir();
  expect(await namesOf(dir, [A, B], config)).toEqual(['community1', 'community2']);
  expect(await namesOf(dir, [B, A], config)).toEqual(['community2', 'community1']);
  expect(await namesOf(dir, [C], config)).toEqual(['community3']);
  expect(await namesOf(dir, [C, A], config)).toEqual(['community3', 'community1']);
});

test('a new secret takes a name over only when told to, and never shares it', async () => {
  const dir = tempDir();
  const heir = community('new', { securityName: 'community1' });
  await namesOf(dir, [A]);
  expect(await namesOf(dir, [B, heir])).toEqual(['community2', 'community1']);
  await expect(namesOf(dir, [heir, A])).rejects.toMatchObject({
    code: 'bad_config',
    message: expect.stringContaining('communities.1 is known as community1'),
  });
});
