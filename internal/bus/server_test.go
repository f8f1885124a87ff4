package bus

import (
	"log/slog"
	"net"
	"strings"
	"testing"
)

var silent = slog.New(slog.DiscardHandler)

func TestTheEmbeddedServerSaysWhyItCannotListen(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	for address, cause := range map[string]string{
		taken.Addr().String(): "address already in use", "4222": "HOST:PORT", ":4222": "would let anyone", "0.0.0.0:4222": "would let anyone",
	} {
		if _, err := StartServer(ServerConfig{Listen: address}, silent); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %q", address, err, cause)
		}
	}
}

func TestTheEmbeddedServerAsksForItsCredentials(t *testing.T) {
	credentials := Credentials{UsernameKey: []byte("stp\n"), PasswordKey: []byte("secret\n")}
	server, err := StartServer(ServerConfig{Listen: "127.0.0.1:0", Credentials: credentials}, silent)
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	wrong := strings.Replace(server.URL(), "//", "//stp:guess@", 1)
	if _, err := Connect(Config{URL: wrong, FailFast: true}, CLI, silent); err == nil || strings.Contains(err.Error(), "guess") {
		t.Errorf("a wrong password gave %v", err)
	}
	for _, config := range []Config{{URL: server.URL()}, {Embedded: server}} {
		config.Credentials, config.FailFast = credentials, true
		b, err := Connect(config, CLI, silent)
		if err != nil {
			t.Fatal(err)
		}
		b.Close()
	}
}
