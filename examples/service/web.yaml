name: web
dataDir: ${DATA_DIR:-data}
snmp:
  port: ${SNMP_PORT:-16161}
  mibs: [LINKS-MIB.mib]
  communities:
    - { name: "${VAKT_SNMP_COMMUNITY}", access: write }
  targets:
    - { address: 127.0.0.1, port: "${TRAP_PORT:-16162}", community: "${VAKT_SNMP_COMMUNITY}" }
http:
  port: ${CONSOLE_PORT:-16180}
dist:
  port: ${DIST_PORT:-4370}
  cookie: ${VAKT_COOKIE}
