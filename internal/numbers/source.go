package numbers

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"time"

	"siete.dev/siete/internal/progress"
	"siete.dev/siete/internal/snapshot"
)

const (
	// maxFileSize bounds a file as it is stored, and again when it is unpacked.
	maxFileSize = 16 << 30
	// stallTimeout is how long a server may send nothing.
	stallTimeout = 30 * time.Second
	maxRedirects = 5
)

var (
	errTooLarge = fmt.Errorf("the file is larger than %d GiB", maxFileSize>>30)
	errStalled  = fmt.Errorf("the server sent nothing for %v", stallTimeout)
)

// source is one file of a table, and the means to read it.
type source struct {
	snapshot.NumberSource
	caBundle string
	progress io.Writer
}

// String leaves out of a URL the parts that may hold credentials.
func (s source) String() string {
	if address, err := url.Parse(s.URL); err == nil && s.URL != "" {
		return (&url.URL{Scheme: address.Scheme, Host: address.Host, Path: address.Path}).String()
	}
	return s.File
}

// read gives parse the unpacked content. A wrong checksum outranks what parse
// says: the fault then lies in the transfer, and the content is not to be quoted.
func (s source) read(ctx context.Context, parse func(io.Reader) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stall := time.AfterFunc(stallTimeout, func() { cancel(errStalled) })
	defer stall.Stop()
	file, size, err := s.open(ctx)
	if err != nil {
		return cmp.Or(context.Cause(ctx), err)
	}
	defer func() { _ = file.Close() }() // It was only read.
	if size > maxFileSize {
		return errTooLarge
	}
	bar := progress.Start(s.progress, "Reading "+s.String())
	defer bar.Done()
	stored := bar.Reader(&guard{ctx: ctx, source: file, stall: stall}, max(size, 0))
	if s.SHA256 == "" {
		return unpack(ctx, stored, parse)
	}
	sum := sha256.New()
	parseErr := unpack(ctx, io.TeeReader(stored, sum), parse)
	if _, err := io.Copy(sum, stored); err != nil {
		return err
	}
	if got := hex.EncodeToString(sum.Sum(nil)); got != s.SHA256 {
		return fmt.Errorf("the checksum is %s, and sha256 says %s", got, s.SHA256)
	}
	return parseErr
}

func unpack(ctx context.Context, stored io.Reader, parse func(io.Reader) error) error {
	buffered := bufio.NewReader(stored)
	if magic, _ := buffered.Peek(2); string(magic) != "\x1f\x8b" { // An error shows again in parse.
		return parse(buffered)
	}
	unpacked, err := gzip.NewReader(buffered)
	if err != nil {
		return err
	}
	return parse(&guard{ctx: ctx, source: unpacked})
}

// guard ends a read that is cancelled, stalls or goes on without end. Its first
// error stays.
type guard struct {
	ctx    context.Context //nolint:containedctx // Read takes none.
	source io.Reader
	stall  *time.Timer
	total  int64
	err    error
}

func (g *guard) Read(p []byte) (n int, err error) {
	if g.err != nil {
		return 0, g.err
	}
	if g.stall != nil {
		g.stall.Reset(stallTimeout)
		defer g.stall.Stop()
	}
	n, g.err = g.source.Read(p)
	switch g.total += int64(n); {
	case g.ctx.Err() != nil:
		g.err = context.Cause(g.ctx)
	case g.total > maxFileSize:
		g.err = errTooLarge
	case errors.Is(g.err, io.ErrUnexpectedEOF):
		g.err = errors.New("the file is cut short")
	}
	return n, g.err
}

func (s source) open(ctx context.Context) (file io.ReadCloser, size int64, err error) {
	if s.URL != "" {
		return s.fetch(ctx)
	}
	info, err := os.Stat(s.File)
	if err == nil && !info.Mode().IsRegular() {
		return nil, 0, errors.New("it is not a plain file")
	}
	if err == nil {
		file, err = os.Open(s.File)
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, 0, pathErr.Err // The caller names the file.
	}
	return file, info.Size(), err
}

func (s source) fetch(ctx context.Context) (io.ReadCloser, int64, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if s.caBundle != "" {
		config.RootCAs = x509.NewCertPool()
		config.RootCAs.AppendCertsFromPEM([]byte(s.caBundle))
	}
	client := http.Client{
		// The checksum is of the file as it is stored, so the transport must not unpack it.
		Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: config, DisableCompression: true, DisableKeepAlives: true},
		CheckRedirect: func(next *http.Request, earlier []*http.Request) error {
			switch {
			case next.URL.Scheme != "https":
				return errors.New("the server redirects to an address that is not HTTPS")
			case len(earlier) > maxRedirects:
				return fmt.Errorf("the server redirects more than %d times", maxRedirects)
			}
			return nil
		},
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.URL, nil)
	var response *http.Response
	if err == nil {
		response, err = client.Do(request)
	}
	if urlErr, ok := errors.AsType[*url.Error](err); ok {
		return nil, 0, urlErr.Err // It would quote the whole URL.
	} else if err != nil {
		return nil, 0, err
	}
	if response.StatusCode != http.StatusOK {
		_ = response.Body.Close()
		return nil, 0, fmt.Errorf("the server answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	}
	return response.Body, response.ContentLength, nil
}
