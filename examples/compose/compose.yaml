# `docker compose up`, then open http://localhost:8800/site/ and log in as test-user with test-password.
#
# The application shares fedrig's network, so http://localhost:8700 is fedrig both there and in your browser.
# That matters wherever one address serves both, as an OpenID Connect issuer does.
services:
  fedrig:
    image: fedrig
    build: ../..
    command: [up, providers.yaml, --listen, "0.0.0.0:8700", --base-url, "http://localhost:8700"]
    ports:
      - 127.0.0.1:8700:8700
      - 127.0.0.1:8800:8800 # the application's
    volumes:
      - ./providers.yaml:/work/providers.yaml:ro
      - keys:/state

  # Put your application here. A second fedrig stands in for it: a site that logs users in by OpenID Connect.
  app:
    image: fedrig
    command: [up, app.yaml, --listen, "0.0.0.0:8800", --base-url, "http://localhost:8800"]
    network_mode: service:fedrig
    depends_on:
      fedrig: {condition: service_healthy}
    environment:
      FEDRIG_HEALTH_URL: http://localhost:8800
    volumes:
      - ./app.yaml:/work/app.yaml:ro

volumes:
  keys:
