# SQLite is compiled in through cgo, so both stages need the same C library.
FROM golang:1.26-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=1 go build -trimpath -ldflags="-s -w" -o /out/relrdf ./cmd/relrdf

FROM debian:bookworm-slim
# curl is for the health check, and the certificates for TLS to backends and SERVICE.
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 relrdf \
    && useradd --uid 10001 --gid 10001 --no-create-home --home-dir /data --shell /usr/sbin/nologin relrdf \
    && install -d -o relrdf -g relrdf -m 0700 /data
COPY --from=build /out/relrdf /usr/local/bin/relrdf
USER 10001:10001
WORKDIR /data
VOLUME /data
ENV RELRDF_DB=/data/relrdf.db
EXPOSE 7878
HEALTHCHECK --interval=30s --timeout=5s --start-period=10s \
    CMD ["curl", "--fail", "--silent", "--show-error", "--noproxy", "*", "http://127.0.0.1:7878/healthz"]
ENTRYPOINT ["relrdf"]
CMD ["serve", "--listen", "0.0.0.0:7878"]
