FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH
ARG VERSION
RUN CGO_ENABLED=0 GOARCH=$TARGETARCH go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /out/weir ./cmd/agent \
    && mkdir /out/state /out/bin && ln /out/weir /out/bin/weir && ln -s weir /out/bin/statsd_exporter

# In place of prom/statsd-exporter: docker build --target statsd_exporter
FROM scratch AS statsd_exporter
COPY --from=build /out/bin /bin
USER 65534
EXPOSE 9102 9125 9125/udp
HEALTHCHECK CMD ["/bin/weir", "status", "-live"]
ENTRYPOINT ["/bin/statsd_exporter"]

# The last stage is the default target.
FROM scratch AS weir
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/weir /usr/bin/weir
# A new volume takes this directory's owner.
COPY --from=build --chown=65532:65532 /out/state /var/lib/weir
USER 65532:65532
VOLUME /var/lib/weir
EXPOSE 8125/udp
HEALTHCHECK CMD ["/usr/bin/weir", "status", "-live"]
# Not CMD, so that a user's flags add to these.
ENTRYPOINT ["/usr/bin/weir", "-udp", ":8125", "-state", "/var/lib/weir"]
