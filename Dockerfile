# `make image` builds an equal image with nothing but Go. This file is for
# pipelines that expect Docker.
FROM --platform=$BUILDPLATFORM docker.io/library/golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH
ARG VERSION
RUN CGO_ENABLED=0 GOARCH=$TARGETARCH go build -trimpath -o /image/siete \
    -ldflags "-s -w ${VERSION:+-X siete.dev/siete/internal/version.Version=$VERSION}" ./cmd/siete
RUN mkdir -m 1777 /image/tmp && install -D -m 644 -t /image/etc/ssl/certs /etc/ssl/certs/ca-certificates.crt

FROM scratch
COPY --from=build /image /
USER 65532:65532
ENTRYPOINT ["/siete"]
