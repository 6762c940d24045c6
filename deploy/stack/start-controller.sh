#!/bin/sh
# Runs the controller. Unless it is given a token, it makes one and prints the console's link, as vvo demo does.
set -eu

if [ -z "${VVO_HTTP_TOKEN:-}" ]; then
  VVO_HTTP_TOKEN=$(node -p 'crypto.randomBytes(18).toString("base64url")')
  export VVO_HTTP_TOKEN
  echo "Console: http://127.0.0.1:9464/#token=$VVO_HTTP_TOKEN"
fi
exec vvo run "$@"
