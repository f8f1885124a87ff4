// Image packs a static siete binary as a container image, with no daemon and no
// registry. `docker load`, `ctr images import` and `crane push` all read its output.
package main

import (
	"archive/tar"
	"bytes"
	"debug/elf"
	"encoding/pem"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/google/go-containerregistry/pkg/name"
	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/empty"
	"github.com/google/go-containerregistry/pkg/v1/mutate"
	"github.com/google/go-containerregistry/pkg/v1/tarball"
	"golang.org/x/crypto/x509roots/fallback/bundle"
)

func main() {
	binary := flag.String("binary", "", "the static Linux `binary`")
	output := flag.String("o", "", "the `archive` to write")
	flag.Parse()
	if err := pack(*binary, *output, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "image:", err)
		os.Exit(1)
	}
}

func pack(binary, output string, tags []string) error {
	if binary == "" || output == "" || len(tags) == 0 {
		return errors.New("usage: image -binary FILE -o FILE.tar NAME:TAG [NAME:TAG]")
	}
	program, err := os.ReadFile(binary)
	if err != nil {
		return err
	}
	image, err := build(program)
	if err != nil {
		return fmt.Errorf("%s: %w", binary, err)
	}
	images := map[name.Tag]v1.Image{}
	for _, text := range tags {
		tag, err := name.NewTag(text)
		if err != nil {
			return err
		}
		images[tag] = image
	}
	return tarball.MultiWriteToFile(output, images)
}

func build(program []byte) (v1.Image, error) {
	arch, err := architecture(program)
	if err != nil {
		return nil, err
	}
	base, err := mutate.ConfigFile(empty.Image, &v1.ConfigFile{
		OS:           "linux",
		Architecture: arch,
		RootFS:       v1.RootFS{Type: "layers"},
		Config: v1.Config{
			Entrypoint: []string{"/siete"},
			User:       "65532:65532",
			Labels: map[string]string{
				"org.opencontainers.image.title":    "Siete",
				"org.opencontainers.image.licenses": "Apache-2.0",
			},
		},
	})
	if err != nil {
		return nil, err
	}
	files, err := filesystem(program)
	if err != nil {
		return nil, err
	}
	layer, err := tarball.LayerFromOpener(func() (io.ReadCloser, error) {
		return io.NopCloser(bytes.NewReader(files)), nil
	}, tarball.WithCompressedCaching)
	if err != nil {
		return nil, err
	}
	return mutate.AppendLayers(base, layer)
}

// architecture names the machine that a program runs on, and refuses one that
// needs a dynamic linker, which the image lacks.
func architecture(program []byte) (string, error) {
	file, err := elf.NewFile(bytes.NewReader(program))
	if err != nil {
		return "", fmt.Errorf("not a Linux binary: %w", err)
	}
	if file.Section(".interp") != nil {
		return "", errors.New("linked dynamically; build it with CGO_ENABLED=0")
	}
	arch, ok := map[elf.Machine]string{elf.EM_X86_64: "amd64", elf.EM_AARCH64: "arm64"}[file.Machine]
	if !ok {
		return "", fmt.Errorf("built for %v, and images are for amd64 and arm64", file.Machine)
	}
	return arch, nil
}

// filesystem returns the image's one layer. It has no dates, so that equal
// binaries give equal images.
func filesystem(program []byte) ([]byte, error) {
	var layer bytes.Buffer
	archive := tar.NewWriter(&layer)
	for _, file := range []struct {
		name    string
		mode    int64
		content []byte
	}{
		{"etc/", 0o755, nil},
		{"etc/ssl/", 0o755, nil},
		{"etc/ssl/certs/", 0o755, nil},
		{"etc/ssl/certs/ca-certificates.crt", 0o644, publicRoots()},
		{"siete", 0o755, program},
		{"tmp/", 0o1777, nil},
	} {
		if err := archive.WriteHeader(&tar.Header{Name: file.name, Mode: file.mode, Size: int64(len(file.content))}); err != nil {
			return nil, err
		}
		if _, err := archive.Write(file.content); err != nil {
			return nil, err
		}
	}
	if err := archive.Close(); err != nil {
		return nil, err
	}
	return layer.Bytes(), nil
}

// publicRoots returns the public certificate authorities, for number tables on
// HTTPS servers and for telemetry collectors. PEM cannot say that an authority
// is trusted only in part, so those are left out.
func publicRoots() []byte {
	var roots []byte
	for root := range bundle.Roots() {
		if root.Constraint == nil {
			roots = append(roots, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: root.Certificate})...)
		}
	}
	return roots
}
