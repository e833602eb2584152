# For this machine alone, at http://127.0.0.1:8080:
#     docker compose -f docker/compose.yaml up --build
# For other machines too, with a tokens file that user 10001 can read:
#     TOKENS=/etc/perinav.tokens docker compose -f docker/compose.yaml up --build shared
x-common: &common
  build:
    context: ..
    dockerfile: docker/Dockerfile
  image: perinav
  volumes:
    - data:/data
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs:
    - /tmp
  cap_drop:
    - ALL
  security_opt:
    - no-new-privileges:true

services:
  perinav:
    <<: *common
    # Going without tokens is safe only while the port is published on loopback.
    environment:
      PERINAV_NO_AUTH: "1"
    ports:
      - "127.0.0.1:8080:8080"

  shared:
    <<: *common
    profiles:
      - shared
    environment:
      PERINAV_TOKENS: /run/secrets/tokens
    secrets:
      - tokens
    ports:
      - "8080:8080"

secrets:
  tokens:
    file: ${TOKENS:-/etc/perinav.tokens}

volumes:
  data:
    name: perinav-data
