"""An FTP server on a free loopback port: ftp-server.py ROOT [CERTIFICATE KEY]."""
import sys

from pyftpdlib import authorizers, handlers, servers

root, *tls = sys.argv[1:]
handler = handlers.TLS_FTPHandler if tls else handlers.FTPHandler
if tls:
    handler.certfile, handler.keyfile = tls
    handler.tls_control_required = handler.tls_data_required = True
handler.auth_failed_timeout = 0
handler.authorizer = authorizers.DummyAuthorizer()
handler.authorizer.add_user("ops", "s3cret", root, perm="elradfmw")
handler.authorizer.add_user("guest", "guest", root, perm="elr")
server = servers.FTPServer(("127.0.0.1", 0), handler)
print("port", server.address[1], flush=True)
server.serve_forever()
