#!/bin/bash
# Glewlwyd on SQLite, with its own login application. It is configured through its API, and then serves /ready.txt.
set -euo pipefail
cd /work/run
cp -rL /usr/share/glewlwyd/webapp .
rm -r webapp/config.json # Debian's link leads to a folder
cp /usr/share/glewlwyd/templates/config.json webapp/
sqlite3 glewlwyd.db </usr/share/dbconfig-common/data/glewlwyd/install/sqlite3 >/dev/null
# It leaks a descriptor for each static file that it sends uncompressed, and past 1,024 of them it drops new connections.
sed -E '/^(port|external_url|log_mode|@include)/d; s/mime_type = ".*"/& compress = 1/' /etc/glewlwyd/glewlwyd.conf >glewlwyd.conf
cat >>glewlwyd.conf <<END
port=$PORT
bind_address="127.0.0.1"
external_url="$BASE_URL"
log_mode="console"
static_files_path="/work/run/webapp/"
database = { type = "sqlite3"; path = "/work/run/glewlwyd.db"; };
END
glewlwyd --config-file=glewlwyd.conf &

api() { curl -sSf -b jar -c jar -H 'Content-Type: application/json' -X "${3:-POST}" -d "$2" "$BASE_URL/api/$1" >/dev/null; }
pem() { awk '{printf "%s\\n", $0}'; }
until curl -s -o /dev/null "$BASE_URL/config"; do
  kill -0 $!
  sleep 0.05
done
api auth/ '{"username":"admin","password":"password"}'
api scope/openid '{"display_name":"OpenID","password_required":true,"password_max_age":0,"scheme":{}}' PUT
api user/ '{"username":"test-user","name":"Tëst Üser","email":"test-user@peer.example","password":"test-password","scope":["openid"],"enabled":true}'
for client in test-client second-client; do
  api client/ '{"client_id":"'$client'","name":"'$client'","confidential":true,"client_secret":"test-secret","enabled":true,"scope":[],
    "redirect_uri":["https://test-rp.fedrig.invalid/callback"],"authorization_type":["code","id_token","token","refresh_token"],
    "token_endpoint_auth_method":["client_secret_basic","client_secret_post"]}'
done
api mod/plugin/ '{"module":"oidc","name":"oidc","display_name":"OpenID Connect","enabled":true,"parameters":{
  "iss":"'"$BASE_URL"'/api/oidc","jwt-type":"rsa","jwt-key-size":"256","key":"'"$(pem </work/key.pem)"'","cert":"'"$(openssl pkey -in /work/key.pem -pubout | pem)"'",
  "access-token-duration":3600,"refresh-token-duration":1209600,"code-duration":600,"refresh-token-rolling":true,"allow-non-oidc":false,
  "auth-type-code-enabled":true,"auth-type-token-enabled":true,"auth-type-id-token-enabled":true,"auth-type-none-enabled":false,
  "auth-type-password-enabled":false,"auth-type-client-enabled":true,"auth-type-refresh-enabled":true,
  "subject-type":"public","name-claim":"mandatory","email-claim":"mandatory","allowed-scope":["openid"],"claims":[],"scope":[],"additional-parameters":[],
  "jwks-show":true,"pkce-allowed":true,"pkce-method-plain-allowed":false,"introspection-revocation-allowed":true,"introspection-revocation-allow-target-client":true}}'
echo ready >webapp/ready.txt
wait
