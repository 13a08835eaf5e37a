"""An OpenID 2.0 relying party on python3-openid.

/secure/?id=IDENTIFIER starts a login. With association=TYPE it shares a key with the provider, and without it asks the
provider to verify. immediate=1 forbids pages. The last page says what the library concluded, as "name: value." lines.
"""
import html
import os
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from openid import fetchers
from openid.consumer import consumer
from openid.extensions import sreg
from openid.store.memstore import MemoryStore

PORT = int(os.environ["PORT"])
BASE = f"http://127.0.0.1:{PORT}"
SESSIONS = {"HMAC-SHA1": "DH-SHA1", "HMAC-SHA256": "DH-SHA256"}
logins = []
direct_modes = []


class NotingFetcher(fetchers.Urllib2Fetcher):
    def fetch(self, url, body=None, headers=None):
        if body:
            direct_modes.append(dict(parse_qsl(body if isinstance(body, str) else body.decode()))["openid.mode"])
        return super().fetch(url, body, headers)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        query = dict(parse_qsl(address.query, keep_blank_values=True))
        if address.path == "/secure/":
            self.begin(query)
        elif address.path == "/back":
            self.complete(query)
        else:
            self.send_error(404)

    def begin(self, query):
        direct_modes.clear()
        association = query.get("association")
        party = consumer.Consumer({}, MemoryStore() if association else None)
        if association:
            party.setAssociationPreference([(association, SESSIONS[association])])
        logins.append(party)
        request = party.begin(query["id"])
        request.addExtension(sreg.SRegRequest(required=["email"], optional=["fullname"]))
        self.send_response(302)
        self.send_header("Location", request.redirectURL(BASE + "/", f"{BASE}/back?login={len(logins) - 1}", "immediate" in query))
        self.end_headers()

    def complete(self, query):
        result = logins[int(query["login"])].complete(query, BASE + self.path)
        facts = {"status": result.status, "direct requests": ";".join(direct_modes)}
        title = "Not logged in"
        if result.status == consumer.SUCCESS:
            title = "The protected page"
            facts["identifier"] = result.identity_url
            facts.update(sreg.SRegResponse.fromSuccessResponse(result, signed_only=True).items())
        elif result.status == consumer.FAILURE:
            facts["cause"] = result.message
        lines = "".join(f"<p>{name}: {html.escape(str(value))}.</p>" for name, value in facts.items())
        self.send_response(200)
        self.send_header("Content-Type", "text/html; charset=utf-8")
        self.end_headers()
        self.wfile.write(f"<h1>{title}</h1>{lines}".encode())


fetchers.setDefaultFetcher(NotingFetcher())
ThreadingHTTPServer(("127.0.0.1", PORT), Handler).serve_forever()
