# BUILD_IMAGE needs Go, and BASE_IMAGE must be Debian or Ubuntu. With BINARY=prebuilt,
# bin/fedrig is taken and nothing is compiled; the builder without BuildKit then still fetches BUILD_IMAGE.
ARG BUILD_IMAGE=golang:1.26-bookworm
ARG BASE_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
ARG BINARY=source
ARG VERSION
WORKDIR /src
COPY . .
RUN if [ "$BINARY" = prebuilt ]; then cp bin/fedrig /fedrig; \
    else CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.release=$VERSION" -o /fedrig ./cmd/fedrig; fi

FROM ${BASE_IMAGE}
# libssl3 signs faster than Go does. Add chromium for --driver browser.
ARG PACKAGES="ca-certificates libssl3"
RUN apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $PACKAGES \
 && rm -rf /var/lib/apt/lists/* /var/cache/apt/archives/*.deb \
 && echo 'fedrig:x:65532:65532::/home/fedrig:/bin/sh' >>/etc/passwd && echo 'fedrig:x:65532:' >>/etc/group \
 && install -d -o 65532 -g 0 -m 775 /home/fedrig /state /work
COPY --from=build /fedrig /usr/local/bin/fedrig

# A number, so that Kubernetes can tell that it is not root.
USER 65532:65532
ENV XDG_STATE_HOME=/state
WORKDIR /work
EXPOSE 8700
HEALTHCHECK --interval=5s --timeout=5s --start-period=30s CMD ["fedrig", "health", "--insecure"]
ENTRYPOINT ["fedrig"]
CMD ["up", "--listen", "0.0.0.0:8700", "--base-url", "http://localhost:8700"]
