FROM --platform=$BUILDPLATFORM golang:1.26-alpine AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH VERSION=devel
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH \
    go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /thicket ./cmd/thicket

FROM alpine:3.22
RUN addgroup -S -g 10001 thicket && adduser -S -H -u 10001 -G thicket thicket \
    && mkdir -p /var/lib/thicket /run/thicket && chown thicket:thicket /var/lib/thicket /run/thicket
COPY --from=build /thicket /usr/local/bin/thicket
USER 10001:10001
ENV THICKET_DATA=/var/lib/thicket/store THICKET_SOCKET=/run/thicket/thicket.sock THICKET_METRICS=:9464
VOLUME /var/lib/thicket
EXPOSE 9464
HEALTHCHECK --interval=5s --start-period=2m CMD ["wget", "-q", "-O", "/dev/null", "http://127.0.0.1:9464/readyz"]
ENTRYPOINT ["thicket"]
CMD ["serve"]
