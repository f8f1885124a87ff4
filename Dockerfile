# `make image` builds an equal image with nothing but Go. This file is for
# pipelines that expect Docker.
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH VERSION=dev
RUN CGO_ENABLED=0 GOARCH=$TARGETARCH go build -trimpath -o /siete \
    -ldflags "-s -w -X siete.dev/siete/internal/version.Version=$VERSION" ./cmd/siete

FROM gcr.io/distroless/static:nonroot
COPY --from=build /siete /siete
USER 65532:65532
ENTRYPOINT ["/siete"]
