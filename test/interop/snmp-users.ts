/** Our names of the protocols, and Net-SNMP's. */
const AUTH = {
  md5: 'MD5',
  sha: 'SHA',
  sha224: 'SHA-224',
  sha256: 'SHA-256',
  sha384: 'SHA-384',
  sha512: 'SHA-512',
};
const PRIV = {
  des: 'DES',
  aes: 'AES',
  aes192: 'AES-192',
  aes256: 'AES-256',
  'aes192-reeder': 'AES-192-C',
  'aes256-reeder': 'AES-256-C',
};

/** A user for every level, and for every pair of protocols. */
export const USERS = [
  { name: 'plain' },
  ...Object.keys(AUTH).flatMap((auth) => [
    { name: auth, auth, authPassword: 'auth-secret' },
    ...Object.keys(PRIV).map((priv) => ({
      name: `${auth}-${priv}`,
      auth,
      authPassword: 'auth-secret',
      priv,
      privPassword: 'priv-secret',
    })),
  ]),
];

/** A user as the arguments of Net-SNMP's tools. */
export function v3Arguments({ name, auth, authPassword, priv, privPassword }) {
  const level = priv ? 'authPriv' : auth ? 'authNoPriv' : 'noAuthNoPriv';
  return [
    ...['-v3', '-u', name, '-l', level],
    ...(auth ? ['-a', AUTH[auth], '-A', authPassword] : []),
    ...(priv ? ['-x', PRIV[priv], '-X', privPassword] : []),
  ];
}

/** A user as a line in the configuration of Net-SNMP's daemons. */
export function createUserLine({ name, auth, authPassword, priv, privPassword }, engineId) {
  const words = [
    engineId && `-e 0x${engineId}`,
    name,
    AUTH[auth],
    authPassword,
    PRIV[priv],
    privPassword,
  ];
  return `createUser ${words.filter(Boolean).join(' ')}`;
}
