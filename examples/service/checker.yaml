name: checker
role: client
dist:
  port: 0
  cookie: ${VAKT_COOKIE}
  peers: ["127.0.0.1:${DIST_PORT:-4370}"]
