# Build from the repository's root: docker build -f deploy/container/Dockerfile -t ankerdb .
FROM golang:1.26-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION
RUN --mount=type=cache,target=/root/.cache/go-build \
    CGO_ENABLED=1 go build -trimpath -ldflags "-s -X main.version=$VERSION" -o /ankerd ./cmd/ankerd

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends curl \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 ankerdb \
    && useradd --uid 10001 --gid 10001 --home-dir /var/lib/ankerdb --shell /usr/sbin/nologin ankerdb \
    && install -d -m 0700 -o ankerdb -g ankerdb /var/lib/ankerdb
COPY --from=build /ankerd /usr/local/bin/ankerd
USER 10001:10001
# Clients arrive from beyond the container's loopback, so run it with ANKER_PASSWORD or ANKER_PASSWORD_FILE.
ENV ANKER_LISTEN=:5433 ANKER_METRICS=:9433 ANKER_DATA_DIR=/var/lib/ankerdb
VOLUME /var/lib/ankerdb
EXPOSE 5433 9433
HEALTHCHECK --interval=10s --timeout=5s --start-period=10m CMD ["curl", "-fsS", "http://127.0.0.1:9433/readyz"]
ENTRYPOINT ["ankerd"]
CMD ["serve"]
