"""A login as people script it: send the request, fill in the form, and see that a SAMLResponse or an ID token came. Nothing is verified.

Run as: python3 locustfile.py CLIENT USERS ROUNDS CA_FILE USERNAME PASSWORD saml SIGN_ON_URL SP_ENTITY_ID ACS_URL
    or: python3 locustfile.py CLIENT USERS ROUNDS CA_FILE USERNAME PASSWORD oidc AUTHORIZATION_URL TOKEN_URL REDIRECT_URI CLIENT_ID SECRET
After one login as a preflight, it prints the CPU seconds that the rest took. It exits with 0 only if every login worked.
"""
import locust  # first, since it patches the standard library for gevent

import base64
import hashlib
import html
import re
import secrets
import sys
import time
import zlib
from urllib.parse import parse_qs, urlencode, urljoin, urlsplit

from locust.env import Environment
from locust.exception import StopUser

CLIENT, USERS, ROUNDS, CA_FILE, USERNAME, PASSWORD, PROTOCOL, START, *PARTY = sys.argv[1:]
ACTION = re.compile(r'<form[^>]* action="([^"]*)"')
HIDDEN = re.compile(r'<input[^>]* type="hidden"[^>]* name="([^"]*)" value="([^"]*)"')
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


def follow(client, url, form=None, **headers):
    """Returns the last address and its page, or the redirect URI and no page."""
    while True:
        if form is None:
            answer = client.get(url, name="get", allow_redirects=False)
        else:
            answer = client.post(url, name="post", data=urlencode(form), headers=FORM | headers, allow_redirects=False)
        if answer.status_code not in (302, 303):
            return url, answer.text
        url, form = urljoin(url, answer.headers["Location"]), None
        if ".invalid/" in url[:40]:
            return url, None


def log_in(client, url):
    url, page = follow(client, url)
    form = {name: html.unescape(value) for name, value in HIDDEN.findall(page)}
    form.update({"user" if 'name="user"' in page else "username": USERNAME, "password": PASSWORD})
    return follow(client, urljoin(url, html.unescape(ACTION.search(page)[1])).partition("#")[0], form)


def saml(client):
    sp, acs = PARTY
    request = (
        '<samlp:AuthnRequest xmlns:samlp="urn:oasis:names:tc:SAML:2.0:protocol" xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion"'
        f' ID="_{secrets.token_hex(20)}" Version="2.0" IssueInstant="{time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())}"'
        f' Destination="{START}" AssertionConsumerServiceURL="{acs}"><saml:Issuer>{sp}</saml:Issuer></samlp:AuthnRequest>'
    )
    _, page = log_in(client, START + "?" + urlencode({"SAMLRequest": base64.b64encode(zlib.compress(request.encode())[2:-4])}))
    return 'name="SAMLResponse"' in page


def oidc(client):
    token_url, redirect_uri, client_id, secret = PARTY
    verifier = secrets.token_urlsafe(40)
    url, _ = log_in(client, START + "?" + urlencode({
        "response_type": "code", "client_id": client_id, "redirect_uri": redirect_uri, "scope": "openid", "state": secrets.token_hex(20), "nonce": secrets.token_hex(20),
        "code_challenge": base64.urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).rstrip(b"="), "code_challenge_method": "S256",
    }))
    client.cookiejar.clear()  # the back channel has none of the browser's cookies
    _, reply = follow(client, token_url, {
        "grant_type": "authorization_code", "code": parse_qs(urlsplit(url).query)["code"][0], "redirect_uri": redirect_uri, "code_verifier": verifier,
    }, Authorization="Basic " + base64.b64encode(f"{client_id}:{secret}".encode()).decode())
    return '"id_token"' in reply


def run(users, rounds):
    worked = []

    class Visitor(getattr(locust, CLIENT)):
        host = urljoin(START, "/")
        begun = 0

        @locust.task
        def journey(self):
            if self.begun == rounds:
                raise StopUser()
            self.begun += 1
            self.client.verify = CA_FILE or True
            (self.client.cookies if CLIENT == "HttpUser" else self.client.cookiejar).clear()
            worked.append({"saml": saml, "oidc": oidc}[PROTOCOL](self.client))

    runner = Environment(user_classes=[Visitor]).create_local_runner()
    began = time.process_time()
    runner.spawn_users({"Visitor": users})
    runner.user_greenlets.join(timeout=300)
    if sum(worked) != users * rounds:
        sys.exit(f"{sum(worked)} of {users * rounds} logins worked")
    return time.process_time() - began


run(1, 1)
print(run(int(USERS), int(ROUNDS)))
